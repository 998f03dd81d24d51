import { type Bytes, fromBase64, randomBytes, toBase64, utf8 } from '../base/bytes.ts'
import { HttpError, SkepError } from '../base/errors.ts'
import type { Host, ScryptCost } from '../base/host.ts'

// Format 1, in the PHC string style: $scrypt$v=1$ln=15,r=8,p=3$SALT$KEY, with unpadded base64.
const format = /^\$scrypt\$v=1\$ln=(\d\d?),r=(\d\d?),p=(\d\d?)\$([\w+/]{22})\$([\w+/]{43})$/

/** One of OWASP's equal settings. Its 32 MiB fit an isolate, and N × r × p is under the cap of deployed Workers. */
const defaultCost: ScryptCost = { N: 2 ** 15, r: 8, p: 3 }
const maxWork = 2 ** 20
const maxMemory = 64 * 2 ** 20
const maxPasswordLength = 1024

type Hasher = Pick<Host, 'scrypt'>

export interface ParsedHash {
  cost: ScryptCost
  salt: Bytes
  key: Bytes
}

export const workOf = ({ N, r, p }: ScryptCost): number => N * r * p

function isAllowed(cost: ScryptCost): boolean {
  const { N, r, p } = cost
  const whole = [Math.log2(N), r, p].every(
    (number) => Number.isInteger(number) && number >= 1 && number < 100,
  )
  return whole && workOf(cost) <= maxWork && 128 * N * r <= maxMemory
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

export function parseHash(hash: unknown): ParsedHash | undefined {
  const [whole, ln, r, p, salt = '', key = ''] =
    (typeof hash === 'string' && format.exec(hash)) || []
  const parsed = {
    cost: { N: 2 ** Number(ln), r: Number(r), p: Number(p) },
    salt: fromBase64(salt),
    key: fromBase64(key),
  }
  return whole && isAllowed(parsed.cost) && parsed.salt && parsed.key
    ? { ...parsed, salt: parsed.salt, key: parsed.key }
    : undefined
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
  return host.scrypt(utf8(password.normalize('NFKC')), salt, 32, cost)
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
  const text = [salt, await derive(host, password, salt, cost)].map((bytes) =>
    toBase64(bytes).replaceAll('=', ''),
  )
  return `$scrypt$v=1$ln=${Math.log2(cost.N)},r=${cost.r},p=${cost.p}$${text.join('$')}`
}

/**
 * A password's hash, of 92 characters or a few more, with its salt and cost. In a request, use `c.var.auth.hashPassword`.
 *
 * @example
 * await db.User.insert({ name: 'ada', passwordHash: await hashPassword(node(), password) })
 */
export async function hashPassword(
  host: Hasher,
  password: string,
  cost?: ScryptCost,
): Promise<string> {
  return hashWithSalt(host, password, checkedCost(cost), randomBytes(16))
}

/** Whether a password matches a hash. With no usable hash it is false, after the work of a check at `cost`. */
export async function verifyPassword(
  host: Hasher,
  password: string,
  hash: unknown,
  cost?: ScryptCost,
): Promise<boolean> {
  if (password.length > maxPasswordLength) return false
  const stored = parseHash(hash)
  const key = await derive(
    host,
    password,
    stored?.salt ?? new Uint8Array(16),
    stored?.cost ?? checkedCost(cost),
  )
  // Every byte is compared, so the time taken says nothing about where they differ.
  return (
    stored !== undefined &&
    stored.key.reduce((bits, byte, index) => bits | (byte ^ (key[index] ?? 0)), 0) === 0
  )
}
