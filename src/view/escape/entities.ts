// Runs of names from a first code point. A comma joins names for one character; an empty name skips one.
// Every name for an ASCII character is here, since those decide the context inside an attribute.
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

const named = new Map(
  Object.entries(runs).flatMap(([first, run]) =>
    run
      .split(' ')
      .flatMap((names, index) => names.split(',').map((name) => [name, +first + index] as const)),
  ),
)

/** The character with this code, unless the code is a surrogate or past the end of Unicode. */
export function characterOf(point: number): string | undefined {
  return point < 0xd800 || (point > 0xdfff && point <= 0x10ffff)
    ? String.fromCodePoint(point)
    : undefined
}

/** Decodes numeric character references, and named ones for ASCII, Latin-1 and common punctuation. */
export function decodeEntities(text: string): string {
  return text.replace(
    /&(?:#(\d+|x[\da-f]+);?|([a-z\d]+);|(amp|lt|gt|quot)(?![a-z\d=]))/gi,
    (whole, digits, name, bare) => {
      const point = digits ? Number(`0${digits}`) : named.get(name ?? bare)
      if (point === undefined) return whole
      return (point > 0 && characterOf(point)) || '\ufffd'
    },
  )
}
