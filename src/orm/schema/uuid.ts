import { randomBytes, toHex } from '../../base/bytes.ts'

/** The time and the counter of the last UUID, as one number. */
let lastTick = 0n

/**
 * A new UUID of version 7. It starts with the time, so later ones sort after earlier ones, and new
 * rows go to the end of their index.
 *
 * @example
 * id: f.uuid().primaryKey().default(uuidv7)
 */
export function uuidv7(): string {
  // 48 bits of milliseconds and a 12-bit counter. On Workers the clock stands still between I/O.
  const now = BigInt(Date.now()) << 12n
  lastTick = now > lastTick ? now : lastTick + 1n
  const tick = lastTick.toString(16).padStart(15, '0')
  const random = toHex(randomBytes(8))
  // The variant is the bits 10, followed by two random ones.
  const variant = (8 + (Number.parseInt(random.charAt(0), 16) % 4)).toString(16)
  const groups = [
    tick.slice(0, 8),
    tick.slice(8, 12),
    `7${tick.slice(12)}`,
    variant + random.slice(1, 4),
    random.slice(4),
  ]
  return groups.join('-')
}
