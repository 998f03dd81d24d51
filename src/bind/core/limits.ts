import { HttpError } from '../../base/errors.ts'

const units = {
  maxMemory: 'bytes',
  maxUploadSize: 'bytes',
  maxSize: 'bytes',
  maxKeys: 'keys',
  maxDepth: 'levels of nesting',
  maxFiles: 'files',
}

type LimitName = keyof typeof units

/** The 413 for a size, or the 400 for a count, that is past a setting. */
export function limitError<Name extends LimitName>(
  limits: Record<Name, number>,
  name: Name,
): HttpError {
  const message = `The request has more than ${limits[name]} ${units[name]} (${name}).`
  return units[name] === 'bytes'
    ? new HttpError(413, message, { code: 'BODY_TOO_LARGE' })
    : new HttpError(400, message, { code: 'LIMIT_EXCEEDED' })
}

/** Refuses a request whose count of something is past a setting. */
export function checkLimit<Name extends LimitName>(
  count: number,
  limits: Record<Name, number>,
  name: Name,
): void {
  if (count > limits[name]) throw limitError(limits, name)
}
