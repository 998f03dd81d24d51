import { sha256, toBase64, toBase64Url } from '../base/bytes.ts'
import { SkepError } from '../base/errors.ts'
import { parseBigInteger, parseInteger } from '../base/scalars.ts'
import { didYouMean } from '../base/suggest.ts'
import { type Database, FieldError, type ModelInfo, type QuerySet } from '../orm/index.ts'
import { isScopedFor } from '../orm/internal.ts'
import { parseHash } from './passwords.ts'
import { spellingsOf } from './usernames.ts'

/** A row of the user model. `user` has no hidden fields, so it can be given to the app. */
export interface Account {
  /** The key, as a session holds it. */
  readonly id: string
  readonly user: Record<string, unknown>
  readonly hash: unknown
}

function refuse(message: string): never {
  throw new SkepError('AUTH_OPTION', message)
}

/**
 * A digest that a session keeps at login, and that stops matching when the password changes. It
 * comes from the salt, which a rehash keeps, so raising the cost logs nobody out.
 */
export async function stampOf(hash: unknown): Promise<string> {
  const salt = parseHash(hash)?.salt
  const digest = await sha256(salt ? toBase64(salt) : String(hash))
  return toBase64Url(digest.subarray(0, 12))
}

/** The names of the user model and its two fields. */
export interface UserModelNames {
  readonly model: string
  readonly username: string
  readonly passwordHash: string
}

const bigintKinds = new Set(['int64', 'uint64'])
const numberKinds = new Set(['int', 'int8', 'int16', 'int32', 'uint8', 'uint16', 'uint32'])

/**
 * A session holds a key as text. Text that is not of the key's kind is left for the ORM to refuse.
 */
function parseKey(text: string, kind: string): string | number | bigint {
  if (bigintKinds.has(kind)) return parseBigInteger(text) ?? text
  if (numberKinds.has(kind)) return parseInteger(text) ?? text
  return text
}

/** Reads and writes the app's own user model. */
export class Accounts {
  readonly #model: ModelInfo
  readonly #keyKind: string
  /** The filter that finds a name, such as `email` or `email__iexact`. */
  readonly #lookup: string
  readonly #hashField: string

  constructor(models: Readonly<Record<string, ModelInfo>>, names: UserModelNames) {
    const { model: name, username, passwordHash } = names
    const model = models[name]
    if (!model) refuse(`The schema has no model "${name}".${didYouMean(name, Object.keys(models))}`)
    const field = (key: string) =>
      model.values[key] ??
      refuse(`${name} has no field "${key}".${didYouMean(key, Object.keys(model.values))}`)
    const nameField = field(username)
    const { hidden, maxLength = Number.POSITIVE_INFINITY } = field(passwordHash)
    const uniqueIndexes = model.indexes.filter(
      ({ unique, fields }) => unique && fields.length === 1 && fields[0] === nameField.name,
    )

    if (!models.LoginAttempt) {
      refuse('The schema lacks the models of auth. Add ...authModels to it.')
    }
    const isUnique = nameField.unique || uniqueIndexes.length > 0 || username === model.key
    if (!isUnique) refuse(`${name}.${username} must be unique.`)
    if (!hidden || maxLength < 100) {
      refuse(`${name}.${passwordHash} must be hidden and hold 100 characters: f.string().hidden().`)
    }

    const ignoresCase = uniqueIndexes.some((index) => index.ignoreCase)
    this.#model = model
    if (model.keyFields.length > 1) {
      refuse(`${model.name} has a key of several fields, and a user needs a key of one.`)
    }
    this.#keyKind = field(model.key).kind
    this.#lookup = ignoresCase ? `${username}__iexact` : username
    this.#hashField = passwordHash
  }

  idOf(user: object): string {
    const key = Reflect.get(user, this.#model.key)
    if (key === undefined) refuse(`This ${this.#model.name} has no "${this.#model.key}".`)
    return String(key)
  }

  /** Whether the `db` sees only some tenant's accounts, so that a missing one may still exist. */
  isScopedIn(db: Database): boolean {
    return isScopedFor(db, this.#model.name)
  }

  byId(db: Database, id: string): Promise<Account | undefined> {
    return this.#first(() => this.#row(db, id))
  }

  /** The account under this name, or else under another spelling of it. */
  async byName(db: Database, name: string): Promise<Account | undefined> {
    const users = db.model(this.#model.name)
    // Started together, the reads travel as one batch.
    const found = await Promise.all(
      spellingsOf(name).map((spelling) =>
        this.#first(() => users.filter({ [this.#lookup]: spelling })),
      ),
    )
    return found.find((account) => account !== undefined)
  }

  /**
   * Stores a hash, and tells whether a row changed. With `replacing`, only if the row still has
   * that hash.
   */
  async setHash(db: Database, id: string, hash: string, replacing?: unknown): Promise<boolean> {
    const row = this.#row(db, id)
    const guarded = replacing === undefined ? row : row.filter({ [this.#hashField]: replacing })
    return (await guarded.update({ [this.#hashField]: hash })) > 0
  }

  #row(db: Database, id: string): QuerySet {
    const { name, key } = this.#model
    return db.model(name).filter({ [key]: parseKey(id, this.#keyKind) })
  }

  async #first(rows: () => QuerySet): Promise<Account | undefined> {
    let row: Record<string, unknown> | undefined
    try {
      row = await rows().withHidden().first()
    } catch (error) {
      // No user has a name that the field could not hold, such as one that is too long.
      if (!(error instanceof FieldError)) throw error
    }
    if (!row) return undefined
    const user = Object.fromEntries(
      Object.entries(row).filter(([name]) => !this.#model.values[name]?.hidden),
    )
    return { id: this.idOf(row), user, hash: row[this.#hashField] }
  }
}
