import { replaceMatches } from '../../base/long-text.ts'

// Each entry lists, between spaces, the names of consecutive characters from that code point on. A
// comma joins two names of one character, and an extra space skips a character. Every name for an
// ASCII character is here, since those decide the context inside an attribute.
const runs: Record<number, string> = {
  9: 'Tab NewLine',
  33: 'excl quot,QUOT num dollar percnt amp,AMP apos lpar rpar ast,midast plus comma  period sol',
  58: 'colon semi lt,LT equals gt,GT quest commat',
  91: 'lsqb,lbrack bsol rsqb,rbrack Hat lowbar,UnderBar grave,DiacriticalGrave',
  123: 'lcub,lbrace vert,verbar,VerticalLine rcub,rbrace',
  160:
    'nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg plusmn sup2 sup3 acute ' +
    'micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave Aacute Acirc Atilde Auml Aring AElig ' +
    'Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash ' +
    'Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ' +
    'ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave uacute ucirc ' +
    'uuml yacute thorn yuml',
  8211: 'ndash mdash    lsquo rsquo sbquo  ldquo rdquo bdquo  dagger Dagger bull    hellip',
  8364: 'euro',
  8482: 'trade',
  8592: 'larr uarr rarr darr',
}

const codePointsByName = new Map<string, number>()
for (const [first, run] of Object.entries(runs)) {
  for (const [offset, names] of run.split(' ').entries()) {
    for (const name of names.split(',')) codePointsByName.set(name, Number(first) + offset)
  }
}

/** The character with this code, unless the code is a surrogate or past the end of Unicode. */
export function characterOf(point: number): string | undefined {
  const isValid = point < 0xd800 || (point > 0xdfff && point <= 0x10ffff)
  return isValid ? String.fromCodePoint(point) : undefined
}

/**
 * `&#38;`, `&#x26;` or `&name;`. Browsers also read numbers and four of the names without the
 * semicolon.
 */
const reference = /&(?:#(\d+);?|#x([\da-f]+);?|([a-z\d]+);|(amp|lt|gt|quot)(?![a-z\d=]))/gi

function codePointOf([, decimal, hexadecimal, name, bareName]: RegExpExecArray):
  | number
  | undefined {
  if (decimal) return Number(decimal)
  if (hexadecimal) return Number.parseInt(hexadecimal, 16)
  return codePointsByName.get((name ?? bareName) as string)
}

/**
 * Decodes numeric character references, and named ones for ASCII, Latin-1 and common punctuation.
 */
export function decodeEntities(text: string): string {
  return replaceMatches(text, reference, (match) => {
    const point = codePointOf(match)
    if (point === undefined) return match[0]
    return point === 0 ? '\ufffd' : (characterOf(point) ?? '\ufffd')
  })
}
