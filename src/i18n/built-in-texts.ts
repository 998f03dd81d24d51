// Every text that skep shows to an app's users. The other parts write plain English and know no
// keys, so that an app without i18n carries none of this. `built-in-messages.ts` recognizes their
// sentences by these formats, and a test fails if a sentence in the source is missing here.
//
// Apps' locale files hold these keys, so never rename one.
import { statusTitle } from '../base/status.ts'

/** The section of a locale file that translates them. */
export const builtInSection = 'skep'

const validation = {
  required: 'This field is required.',
  no_content: 'The request has no content.',
  valid_value: 'Enter a valid value.',
  text: 'Enter text.',
  pattern: 'Use the requested format.',
  email: 'Enter an email address, such as name@example.com.',
  url: 'Enter a web address, such as https://example.com.',
  choice: 'Choose one of: %s.',
  'min_characters[one]': 'Use at least %d character.',
  'min_characters[other]': 'Use at least %d characters.',
  'max_characters[one]': 'Use at most %d character.',
  'max_characters[other]': 'Use at most %d characters.',
  'min_items[one]': 'Use at least %d item.',
  'min_items[other]': 'Use at least %d items.',
  'max_items[one]': 'Use at most %d item.',
  'max_items[other]': 'Use at most %d items.',
  'min_keys[one]': 'Use at least %d key.',
  'min_keys[other]': 'Use at least %d keys.',
  'max_keys[one]': 'Use at most %d key.',
  'max_keys[other]': 'Use at most %d keys.',
  'min_bytes[one]': 'Use at least %d byte.',
  'min_bytes[other]': 'Use at least %d bytes.',
  'max_bytes[one]': 'Use at most %d byte.',
  'max_bytes[other]': 'Use at most %d bytes.',
  integer: 'Enter a whole number.',
  integer_unquoted: 'Enter a whole number. Leave out the quotes.',
  number: 'Enter a number.',
  number_unquoted: 'Enter a number. Leave out the quotes.',
  min_number: 'Enter %s or more.',
  max_number: 'Enter %s or less.',
  decimal: 'Enter a number, such as 12.50.',
  decimal_places: 'Use at most %d decimal places.',
  decimal_digits: 'Use at most %d digits before the point.',
  boolean: 'Choose true or false.',
  boolean_unquoted: 'Choose true or false. Leave out the quotes.',
  date: 'Enter a date, such as 2026-01-31.',
  datetime: 'Enter a date and time, such as 2026-01-31T09:30.',
  time_of_day: 'Enter a time of day.',
  min_time: 'Enter %s or later.',
  max_time: 'Enter %s or earlier.',
  uuid: 'Enter a UUID.',
  base64: 'Enter base64 text.',
  json: 'Enter valid JSON.',
  list: 'Give a list.',
  list_too_long: 'Give at most %d items.',
  object: 'Give an object with named fields.',
  file: 'Choose a file, in a form sent as multipart/form-data.',
  file_type: 'Choose a file of type %s.',
  // A sentence takes the first format that fits it, so these come before the two with any size.
  'min_file_bytes[one]': 'Choose a file of at least %d byte.',
  'min_file_bytes[other]': 'Choose a file of at least %d bytes.',
  'max_file_bytes[one]': 'Choose a file of at most %d byte.',
  'max_file_bytes[other]': 'Choose a file of at most %d bytes.',
  min_file_size: 'Choose a file of at least %s.',
  max_file_size: 'Choose a file of at most %s.',
}

const errors = {
  // The word before the id, at the foot of an error page.
  request: 'request',
  no_page: 'There is nothing at this address.',
  no_file: 'There is no such file.',
  wrong_method: '%s is not allowed here. Use one of %s.',
  cross_origin: 'This request came from another site, so it was refused.',
  hidden_origin:
    'This request hides its origin, so it was refused. If it came from a form on this site, use HTTPS or a Referrer-Policy other than no-referrer, the default of secureHeaders().',
  request_too_large: 'The request is larger than the limit of %d bytes.',
  request_incomplete: 'The request ended before its body did.',
  too_many_bytes: 'The request has more than %d bytes (%s).',
  too_many_files: 'The request has more than %d files (%s).',
  too_many_keys: 'The request has more than %d keys (%s).',
  too_many_levels: 'The request has more than %d levels of nesting (%s).',
  too_many_mistakes: 'The request has more than %d values that are missing or of the wrong type.',
  form_too_large: 'The form has mistakes, and is too large to be shown again.',
  page_number: 'A page number is a whole number from 1, and a page size one from 1 to %d.',
  page_cursor: 'The cursor is damaged, or belongs to another list.',
  session_not_saved: 'The session ended before its changes were saved.',
  session_not_renewed: 'The session ended before it could be given a new id.',
  'rate_limited[one]': 'There have been too many requests. Try again in %d second.',
  'rate_limited[other]': 'There have been too many requests. Try again in %d seconds.',
}

const auth = {
  log_in_first: 'Log in first.',
  no_permission: 'You do not have permission to do this.',
  account_inactive: 'This account is not active.',
  password_length: 'A password has 1 to %d characters.',
  logins_busy: 'Too many logins are being checked at once. Try again in a moment.',
  'logins_throttled[one]': 'There have been too many failed logins. Try again in %d minute.',
  'logins_throttled[other]': 'There have been too many failed logins. Try again in %d minutes.',
}

/** The titles of error pages: `not_found` is "Not Found". */
function statusTitles(): Record<string, string> {
  const titles = Array.from({ length: 200 }, (_, index) => statusTitle(400 + index))
  return Object.fromEntries(
    titles.map((title) => [title.toLowerCase().replaceAll(' ', '_'), title]),
  )
}

/** The English texts, by their keys in a locale file. `%d` and `%s` are their only verbs. */
export function builtInTexts(): Record<string, string> {
  return { ...validation, ...errors, ...auth, ...statusTitles() }
}
