// Oracle's MySQL does not show a column's default as SQL, as MariaDB does.

/** Text whose bytes of UTF-8 are each shown as a character of Latin-1, as it was meant. */
function fromByteCharacters(shown: string): string {
  const codes = Array.from(shown, (character) => character.charCodeAt(0))
  if (codes.some((code) => code > 255)) {
    return shown
  }
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(Uint8Array.from(codes))
  } catch {
    return shown
  }
}

/** An expression is shown with a backslash before each of its quotes and backslashes. */
export function mysqlExpressionSql(shown: string): string {
  return fromByteCharacters(shown.replace(/\\(['\\])/g, '$1'))
}
