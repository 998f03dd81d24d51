/** Anything that a store keeps for a time. */
export interface Expiring {
  /** Milliseconds since 1970. */
  readonly expiresAt: number
}

/** Whether a record has not expired. */
export function isLive(record: Expiring): boolean {
  return record.expiresAt > Date.now()
}
