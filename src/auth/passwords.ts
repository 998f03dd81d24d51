import { type Bytes, fromBase64, randomBytes, toBase64, utf8 } from '../base/bytes.ts'
import { HttpError, SkepError } from '../base/errors.ts'
import type { Host, ScryptCost } from '../base/host.ts'

// Format 1, in the PHC string style: $scrypt$v=1$ln=15,r=8,p=3$SALT$KEY, with unpadded base64.
const format = /^\$scrypt\$v=1\$ln=(\d\d?),r=(\d\d?),p=(\d\d?)\$([\w+/]{22})\$([\w+/]{43})$/

/**
 * One of the settings that OWASP recommends. Its 32 MiB fit an isolate, and N × r × p is under the
 * cap of deployed Workers.
 */
const defaultCost: ScryptCost = { N: 2 ** 15, r: 8, p: 3 }
const maxWork = 2 ** 20
const maxMemory = 64 * 2 ** 20
const maxPasswordLength = 1024
const saltBytes = 16
const keyBytes = 32

type Hasher = Pick<Host, 'scrypt'>

export interface ParsedHash {
  cost: ScryptCost
  salt: Bytes
  key: Bytes
}

export const workOf = ({ N, r, p }: ScryptCost): number => N * r * p

function isAllowed(cost: ScryptCost): boolean {
  const { N, r, p } = cost
  const fitsFormat = (number: number): boolean =>
    Number.isInteger(number) && number >= 1 && number <= 99
  const memory = 128 * N * r
  return [Math.log2(N), r, p].every(fitsFormat) && workOf(cost) <= maxWork && memory <= maxMemory
}

/** Local workerd has no cap, so a cost that would fail only once deployed is refused everywhere. */
export function checkedCost(cost: ScryptCost = defaultCost): ScryptCost {
  if (isAllowed(cost)) return cost
  const rule =
    'N is a power of two, r and p are from 1 to 99, N × r × p is at most 2^20, and 128 × N × r at most 64 MiB'
  throw new SkepError(
    'AUTH_OPTION',
    `The scrypt cost ${JSON.stringify(cost)} would not run on Workers: ${rule}.`,
  )
}

/** Undefined for anything but a hash in our format, with a cost that is safe to run. */
export function parseHash(hash: unknown): ParsedHash | undefined {
  const match = typeof hash === 'string' ? format.exec(hash) : null
  if (!match) return undefined
  const [, logN, r, p, saltText, keyText] = match
  const cost = { N: 2 ** Number(logN), r: Number(r), p: Number(p) }
  const salt = saltText && fromBase64(saltText)
  const key = keyText && fromBase64(keyText)
  return salt && key && isAllowed(cost) ? { cost, salt, key } : undefined
}

const toUnpaddedBase64 = (bytes: Uint8Array): string => toBase64(bytes).replaceAll('=', '')

/** Looks at every byte, so the time taken does not tell where two keys differ. */
function equalInConstantTime(a: Uint8Array, b: Uint8Array): boolean {
  let difference = a.length ^ b.length
  for (const [index, byte] of a.entries()) difference |= byte ^ (b[index] ?? 0)
  return difference === 0
}

function derive(
  host: Hasher,
  password: string,
  salt: Bytes,
  cost: ScryptCost,
): Promise<Uint8Array> {
  if (!host.scrypt) {
    throw new SkepError(
      'AUTH_OPTION',
      'Passwords need a host with scrypt: node(), deno() or cloudflare().',
    )
  }
  // The same password must match however a keyboard composes its letters.
  return host.scrypt(utf8(password.normalize('NFKC')), salt, keyBytes, cost)
}

export async function hashWithSalt(
  host: Hasher,
  password: string,
  cost: ScryptCost,
  salt: Bytes,
): Promise<string> {
  if (password.length === 0 || password.length > maxPasswordLength) {
    throw new HttpError(400, `A password has 1 to ${maxPasswordLength} characters.`, {
      code: 'PASSWORD_LENGTH',
    })
  }
  const key = await derive(host, password, salt, cost)
  const parameters = `ln=${Math.log2(cost.N)},r=${cost.r},p=${cost.p}`
  return ['', 'scrypt', 'v=1', parameters, toUnpaddedBase64(salt), toUnpaddedBase64(key)].join('$')
}

/**
 * A password's hash, of 92 characters or a few more, with its salt and cost. In a request, use
 * `c.var.auth.hashPassword`.
 *
 * @example
 * await db.User.insert({ name: 'ada', passwordHash: await hashPassword(node(), password) })
 */
export async function hashPassword(
  host: Hasher,
  password: string,
  cost?: ScryptCost,
): Promise<string> {
  return hashWithSalt(host, password, checkedCost(cost), randomBytes(saltBytes))
}

/**
 * Whether a password matches a hash. Without a usable hash it is false, but takes as long as a
 * check at `cost`.
 *
 * @example
 * const matches = await verifyPassword(node(), password, row.passwordHash)
 */
export async function verifyPassword(
  host: Hasher,
  password: string,
  hash: unknown,
  cost?: ScryptCost,
): Promise<boolean> {
  if (password.length > maxPasswordLength) return false
  const stored = parseHash(hash)
  const salt = stored?.salt ?? new Uint8Array(saltBytes)
  const key = await derive(host, password, salt, stored?.cost ?? checkedCost(cost))
  return stored !== undefined && equalInConstantTime(stored.key, key)
}
