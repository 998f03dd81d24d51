// What one save sends to the backend: nothing, a new record, a patch, or a move to a new id.

import { HttpError } from '../base/errors.ts'
import type { Backend, SavedSession } from './backend.ts'
import { applyPatch, isEmpty } from './record.ts'
import type { SessionPatch, SessionRecord } from './store.ts'

function sessionEnded(before: string): HttpError {
  return new HttpError(409, `The session ended before ${before}.`, { code: 'SESSION_ENDED' })
}

/** An empty record that starts now. */
export function newRecord({ lifetime }: Backend): SessionRecord {
  const createdAt = Date.now()
  return { values: {}, createdAt, expiresAt: lifetime.expiry(createdAt) }
}

/** The patch that turns one record's contents into another's, or undefined if they are the same. */
function difference(from: SessionRecord, to: SessionRecord): SessionPatch | undefined {
  const allNames = Object.keys({ ...from.values, ...to.values })
  const changed = allNames.filter((name) => from.values[name] !== to.values[name])
  if (changed.length === 0 && from.userId === to.userId) return undefined
  return {
    values: Object.fromEntries(changed.map((name) => [name, to.values[name] ?? null])),
    userId: to.userId ?? null,
  }
}

/** Applies a patch in place. Throws `SESSION_ENDED` if another request has ended the session. */
export async function patchSession(
  backend: Backend,
  saved: SavedSession,
  patch: SessionPatch,
): Promise<SavedSession> {
  const patched = await backend.patch(saved, patch)
  if (!patched) throw sessionEnded('its changes were saved')
  return patched
}

/**
 * Moves a session to a new id, with a patch applied. The new record is stored before the old one is
 * removed, so that a failure between the two loses nothing.
 */
export async function moveSession(
  backend: Backend,
  old: SavedSession,
  id: string,
  patch: SessionPatch,
): Promise<SavedSession | undefined> {
  // Logging in starts the absolute lifetime afresh. A change of id alone does not.
  const createdAt = patch.userId ? Date.now() : old.record.createdAt
  const expiresAt = backend.lifetime.expiry(createdAt)
  const created = await backend.create(id, {
    ...applyPatch(old.record, patch),
    createdAt,
    expiresAt,
  })
  const lastRecord = await backend.remove(old)
  if (!backend.atomic) return created

  // Since we read the old session, a parallel request may have written to it, and that write is
  // carried over. Or it may have ended the session, and then only our own patch is kept.
  const wanted = applyPatch(lastRecord ?? newRecord(backend), patch)
  const correction = difference(created.record, wanted)
  const corrected = correction ? await backend.patch(created, correction) : created
  if (lastRecord || (corrected && !isEmpty(corrected.record))) return corrected

  await backend.remove(created)
  throw sessionEnded('it could be given a new id')
}
