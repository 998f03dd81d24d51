import { sha256, toBase64Url } from '../base/bytes.ts'
import { HttpError } from '../base/errors.ts'
import type { Section } from './sections.ts'
import { keysFrom, toToken } from './values.ts'
import type { Visit } from './visit.ts'
import { lower } from './wording.ts'

export function noSuchRow(section: Section): HttpError {
  return new HttpError(
    404,
    `There is no such ${lower(section.singular)}. It may have been deleted.`,
    {
      code: 'NO_ROW',
    },
  )
}

/** The key of the row that a page is about. */
export function keyInQuery(visit: Visit, section: Section): unknown {
  const text = visit.query.get('key')
  const [key] = keysFrom(section.key, text === null ? [] : [toToken(text)])
  if (key === undefined) throw noSuchRow(section)
  return key
}

/** A short name for some data, by which a form remembers what its user saw. */
export async function digest(data: unknown): Promise<string> {
  return toBase64Url((await sha256(JSON.stringify(data))).subarray(0, 12))
}
