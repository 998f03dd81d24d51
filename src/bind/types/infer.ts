// The compiler's view of objects. A key is optional when its type admits undefined.
import type { Infer, InferInput, Schema } from '../../base/standard-schema.ts'

/** The fields of an object type. */
export type Fields = Record<string, Schema>

/** Spells an intersection out as one object, for readable hints and errors. */
export type Flat<T> = { [Key in keyof T]: T[Key] } & {}

export type WithOptionalKeys<T> = Flat<
  { [Key in keyof T as undefined extends T[Key] ? never : Key]: T[Key] } & {
    [Key in keyof T as undefined extends T[Key] ? Key : never]?: T[Key]
  }
>

/** The name that a field with this key has on the wire. */
export type WireName<S, Key> = S extends { '~name': infer Name extends string } ? Name : Key

export type OutputOf<F extends Fields> = WithOptionalKeys<{
  -readonly [Key in keyof F]: Infer<F[Key]>
}>

export type InputOf<F extends Fields> = WithOptionalKeys<{
  -readonly [Key in keyof F as WireName<F[Key], Key> & PropertyKey]: InferInput<F[Key]>
}>
