import { scrypt as nativeScrypt } from 'node:crypto'
import type { ScryptCost } from '../../src/base/host.ts'

/** scrypt from `node:crypto`, which all three runtimes have natively. */
export function scrypt(
  password: Uint8Array,
  salt: Uint8Array,
  length: number,
  cost: ScryptCost,
): Promise<Uint8Array> {
  return new Promise((resolve, reject) => {
    const maxmem = 256 * (cost.N + cost.p) * cost.r
    nativeScrypt(password, salt, length, { ...cost, maxmem }, (error, key) =>
      error ? reject(error) : resolve(key),
    )
  })
}
