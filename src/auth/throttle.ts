import { sha256, toHex } from '../base/bytes.ts'
import { HttpError } from '../base/errors.ts'
import { type Database, f, or } from '../orm/index.ts'

/** How many failed logins are borne within `window` seconds. */
export interface ThrottleOptions {
  /** The default is 15 minutes. */
  window?: number
  /** For one account from one address. The default is 5. */
  perAccountAndAddress?: number
  /** For one account from anywhere. The default is 25. */
  perAccount?: number
  /** From one address, for any accounts. The default is 50. */
  perAddress?: number
}

/**
 * The models that `auth` needs. Spread them into your schema, so that migrations make their tables.
 *
 * @example
 * defineSchema({ ...authModels, User: { id: f.id(), name: f.string(40).unique(), passwordHash: f.string().hidden() } })
 */
export const authModels = {
  /** A login that failed or is being checked. Names and addresses are hashed: people type passwords into both boxes. */
  LoginAttempt: {
    id: f.id(),
    account: f.string(64).index(),
    address: f.string(64).index(),
    at: f.datetime().index(),
  },
}

/** An IPv6 client holds a whole /64 network, so that counts as its address. */
function networkOf(address: string): string {
  if (!address.includes(':') || address.includes('.')) return address.replace(/^::ffff:/i, '')
  const [head = [], tail = []] = address.split('::').map((half) => half.split(':').filter(Boolean))
  const groups = [...head, ...Array(Math.max(0, 8 - head.length - tail.length)).fill('0'), ...tail]
  return groups
    .slice(0, 4)
    .map((group) => Number.parseInt(group, 16))
    .join(':')
}

/**
 * Counts an attempt as failed, or throws 429 if there have been too many. It is counted before the password is
 * checked, so that guesses sent together cannot all slip under the limit. The result takes it back on success.
 */
export async function countAttempt(
  db: Database,
  name: string,
  clientAddress: string | undefined,
  { window = 900, perAccountAndAddress = 5, perAccount = 25, perAddress = 50 }: ThrottleOptions,
): Promise<() => Promise<unknown>> {
  const folded = name.normalize('NFKC').trim().toLowerCase().toUpperCase()
  const digests = await Promise.all([
    sha256(folded),
    sha256(name),
    sha256(networkOf(clientAddress ?? '')),
  ])
  const [anySpelling, spelling, address] = digests.map((digest) => toHex(digest.subarray(0, 16)))
  // All spellings count together, but a success forgives only its own: "ANN" may be an account beside "ann".
  const account = `${anySpelling}${spelling}`
  const attempts = db.model('LoginAttempt')
  const since = new Date(Date.now() - window * 1000)
  const own = await attempts.insert({ account, address, at: new Date() })
  const [recent] = await Promise.all([
    attempts
      .filter({ at__gt: since })
      .filter(or({ account__gt: anySpelling, account__lt: `${anySpelling}g` }, { address }))
      .exclude({ id: own.id })
      .orderBy('-at')
      .limit(-1)
      .all(),
    attempts.filter({ at__lte: since }).delete(),
  ])

  // For each limit that is reached, the attempt that has to age out before another is let in.
  const atAccount = recent.filter((row) => String(row.account).slice(0, 32) === anySpelling)
  const blockers = [
    atAccount.filter((row) => row.address === address)[perAccountAndAddress - 1],
    atAccount[perAccount - 1],
    clientAddress === undefined
      ? undefined
      : recent.filter((row) => row.address === address)[perAddress - 1],
  ].filter((row) => row !== undefined)
  if (blockers.length === 0) return () => attempts.filter({ account, address }).delete()

  await attempts.filter({ id: own.id }).delete()
  const seconds = Math.ceil(
    (Math.max(...blockers.map((row) => Number(row.at))) - since.getTime()) / 1000,
  )
  const minutes = Math.ceil(seconds / 60)
  const message = `There have been too many failed logins. Try again in ${minutes} minute${minutes === 1 ? '' : 's'}.`
  throw new HttpError(429, message, {
    code: 'LOGIN_THROTTLED',
    headers: { 'retry-after': String(seconds) },
  })
}
