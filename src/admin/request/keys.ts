import { sha256, toBase64Url } from '../../base/bytes.ts'
import { HttpError } from '../../base/errors.ts'
import { lowerFirst } from '../resources/labels.ts'
import type { Resource } from '../resources/resource.ts'
import { keysOfTokens } from '../resources/row-keys.ts'
import { toToken } from '../resources/values.ts'
import type { AdminRequest } from './admin-request.ts'

export function noSuchRow(resource: Resource): HttpError {
  return new HttpError(
    404,
    `There is no such ${lowerFirst(resource.singular)}. It may have been deleted.`,
    {
      code: 'NO_ROW',
    },
  )
}

/** The key of the row that a page is about. */
export function keyInQuery(request: AdminRequest, resource: Resource): unknown {
  const text = request.query.get('key')
  const [key] = keysOfTokens(resource, text === null ? [] : [toToken(text)])
  if (key === undefined) throw noSuchRow(resource)
  return key
}

/**
 * A short hash of some data. A form carries it, to tell later whether the user saw the current
 * data.
 */
export async function digest(data: unknown): Promise<string> {
  return toBase64Url((await sha256(JSON.stringify(data))).subarray(0, 12))
}
