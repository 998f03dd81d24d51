import { sha256, toBase64, toBase64Url } from '../base/bytes.ts'
import { SkepError } from '../base/errors.ts'
import { parseBigInteger, parseInteger } from '../base/scalars.ts'
import { didYouMean } from '../base/suggest.ts'
import { type Database, FieldError, type ModelInfo, type QuerySet } from '../orm/index.ts'
import { parseHash } from './passwords.ts'
import { spellingsOf } from './usernames.ts'

/** A row of the user model, with what only auth may see kept apart. */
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
 * Ties a session to a password. It comes from the salt, which a new password changes and a rehash keeps, so raising
 * the cost logs nobody out.
 */
export async function stampOf(hash: unknown): Promise<string> {
  const salt = parseHash(hash)?.salt
  return toBase64Url((await sha256(salt ? toBase64(salt) : String(hash))).subarray(0, 12))
}

/** Reads and writes the app's own user model. */
export class Accounts {
  readonly #model: ModelInfo
  readonly #lookup: string
  readonly #password: string

  constructor(
    models: Readonly<Record<string, ModelInfo>>,
    name: string,
    username: string,
    password: string,
  ) {
    const model =
      models[name] ??
      refuse(`The schema has no model "${name}".${didYouMean(name, Object.keys(models))}`)
    const field = (key: string) =>
      model.values[key] ??
      refuse(`${name} has no field "${key}".${didYouMean(key, Object.keys(model.values))}`)
    const indexes = model.indexes.filter(
      ({ unique, fields }) => unique && fields.join() === field(username).name,
    )
    const { hidden, maxLength = Number.POSITIVE_INFINITY } = field(password)
    if (!models.LoginAttempt) {
      refuse('The schema lacks the models of auth. Add ...authModels to it.')
    }
    if (indexes.length === 0 && !field(username).unique && username !== model.key) {
      refuse(`${name}.${username} must be unique.`)
    }
    if (!hidden || maxLength < 100) {
      refuse(`${name}.${password} must be hidden and hold 100 characters: f.string().hidden().`)
    }
    this.#model = model
    this.#lookup = indexes.some(({ ignoreCase }) => ignoreCase) ? `${username}__iexact` : username
    this.#password = password
  }

  idOf(user: object): string {
    const key = Reflect.get(user, this.#model.key)
    return key === undefined
      ? refuse(`This ${this.#model.name} has no "${this.#model.key}".`)
      : String(key)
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

  /** Stores a hash, and tells whether there was a row to take it. With `replacing`, only while that hash is there. */
  async setHash(db: Database, id: string, hash: string, replacing?: unknown): Promise<boolean> {
    const row = this.#row(db, id)
    const guarded = replacing === undefined ? row : row.filter({ [this.#password]: replacing })
    return (await guarded.update({ [this.#password]: hash })) > 0
  }

  #row(db: Database, id: string): QuerySet {
    const { name, key, values } = this.#model
    const kind = values[key]?.kind ?? ''
    const parse = kind.endsWith('int64') ? parseBigInteger : parseInteger
    return db.model(name).filter({ [key]: (kind.includes('int') ? parse(id) : undefined) ?? id })
  }

  async #first(rows: () => QuerySet): Promise<Account | undefined> {
    let row: Record<string, unknown> | undefined
    try {
      row = await rows().withHidden().first()
    } catch (error) {
      // Text that the field could not hold names nobody.
      if (!(error instanceof FieldError)) throw error
    }
    if (!row) return undefined
    const user = Object.fromEntries(
      Object.entries(row).filter(([name]) => !this.#model.values[name]?.hidden),
    )
    return { id: this.idOf(row), user, hash: row[this.#password] }
  }
}
