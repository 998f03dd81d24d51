/** A key is secret if it contains one of these. */
const secretWord = /password|passwd|passphrase|secret|authorization|credential/
/** Or if it ends in one of these. `bypass` and `compass` are not passes. */
const secretEnding =
  /(?:tokens?|cookies?|(?<!by|com)pass|pwd|jwt|sessionid|(?:api|access|private|signing|encryption|session|security|xsrf)keys?)$/

/** What stands in for a secret in logs and errors. */
export const redacted = '[redacted]'

/** A key as redaction compares it, so that `API-Key`, `api_key` and `apiKey` are one. */
export function foldKey(key: string): string {
  return key.toLowerCase().replace(/[-_. ]/g, '')
}

/** Whether a key's value must stay out of logs and errors. */
export function isSecretKey(key: string): boolean {
  const folded = foldKey(key)
  return secretWord.test(folded) || secretEnding.test(folded)
}

const urlPassword = /(:\/\/[^\s/:@]*:)[^\s/]+@/g

/** Hides the password in any URL that the text holds, as connection errors often do. */
export function withoutCredentials(text: string): string {
  return text.includes('@') ? text.replace(urlPassword, `$1${redacted}@`) : text
}
