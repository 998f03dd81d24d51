import type { Context, Env } from 'hono'
import type { QuerySet } from '../../orm/index.ts'

// Paths are checked here for two steps, which is cheap to list. The rest of a longer one is checked
// at start-up.

type Values<G, M> = G[M & keyof G] extends { values: infer Found } ? Found : never
type Relations<G, M> = G[M & keyof G] extends { relations: infer Found } ? Found : never
type Target<Relation> = Relation extends { to: infer Name } ? Name : never
type Flags<Value> = Value extends { flags: infer Found } ? Found : never

type FieldName<G, M> = string extends M
  ? string
  : {
      [Name in keyof Values<G, M>]: 'hidden' extends Flags<Values<G, M>[Name]> ? never : Name
    }[keyof Values<G, M>] &
      string
type RelationName<G, M> = keyof Relations<G, M> & string
type Onward<G, M> = FieldName<G, M> | RelationName<G, M> | `${RelationName<G, M>}__${string}`

type Path<G, M> =
  | FieldName<G, M>
  | {
      [Name in RelationName<G, M>]: Name | `${Name}__${Onward<G, Target<Relations<G, M>[Name]>>}`
    }[RelationName<G, M>]

/** What every model offers. A custom action goes by its own name. */
export const builtInActions = ['view', 'create', 'edit', 'delete', 'export'] as const

export type Action = (typeof builtInActions)[number] | (string & {})

/** How the admin shows one model. Paths are written as in the ORM: `author__name`. */
export interface ModelOptions<E extends Env, G, M> {
  /** The list's columns. A to-many relation shows its count. */
  readonly columns?: readonly Path<G, M>[]
  /**
   * Where the list and the model's pickers search. The default is the key, and the fields of the
   * model's search index or else the label.
   */
  readonly search?: readonly Path<G, M>[]
  /** What the list can be narrowed by. */
  readonly filters?: readonly Path<G, M>[]
  /** The column that the list is first sorted by, with `-` for downward. */
  readonly order?: Path<G, M> | `-${Path<G, M>}`
  /** The field that names a row. The default is the first text field, or the key. */
  readonly label?: FieldName<G, M>
  /** The name of several rows, where adding an s is wrong. */
  readonly plural?: string
  /** With false, rows can be viewed, deleted and acted on, but not added or edited. */
  readonly editable?: boolean
  /**
   * What can be done to chosen rows. Text that one returns is shown to the user, and a `Response`
   * is sent.
   */
  readonly actions?: Readonly<Record<string, (rows: QuerySet<G, M>, c: Context<E>) => unknown>>
}

/** What {@link admin} takes. */
export interface AdminOptions<E extends Env, G> {
  /**
   * Whether this request may do this to this model. Anything but `true` refuses. It may throw, as
   * to redirect.
   */
  authorize(
    c: Context<E>,
    request: { model: keyof G & string; action: Action },
  ): boolean | Promise<boolean>
  /** The models that get pages. No row of another is ever changed. */
  readonly models: { readonly [M in keyof G]?: ModelOptions<E, G, M> }
  /** Where it is mounted. The default is `/admin`. */
  readonly path?: string
  /** The name on every page. The default is the config key `appname`. */
  readonly title?: string
}
