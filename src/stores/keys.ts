import { sha256, toHex } from '../base/bytes.ts'

/**
 * The key in a store for some names: 64 hexadecimal digits, whatever their length and characters.
 * JSON keeps the names apart, and escapes half a surrogate pair, which UTF-8 would lose.
 */
export async function storeKey(...names: readonly (string | number)[]): Promise<string> {
  return toHex(await sha256(JSON.stringify(names)))
}
