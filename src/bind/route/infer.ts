// What the compiler knows of a route: the handler's arguments, and the input and output that `hc`
// sees.
import type { TypedResponse } from 'hono'
import type { StatusCode } from 'hono/utils/http-status'
import type { Jsonified } from '../../base/json.ts'
import type { Infer, InferInput, Schema } from '../../base/standard-schema.ts'
import type { Flat, WireName, WithOptionalKeys } from '../types/infer.ts'
import type { Parameter } from './from.ts'
import type { Reply } from './reply.ts'

/** The parameters of a route. */
export type Parameters = Record<string, Schema | Parameter>

type SchemaOf<P> = P extends Schema ? P : P extends Parameter ? P['schema'] : never
type NameOf<P, Key> = P extends Schema
  ? WireName<P, Key>
  : P extends { name: infer Name extends string }
    ? Name
    : WireName<SchemaOf<P>, Key>

export type Arguments<P extends Parameters> = WithOptionalKeys<{
  -readonly [Key in keyof P]: Infer<SchemaOf<P[Key]>>
}>

/**
 * A value as text carries it. `hc` turns numbers and booleans into text, and an object has to be
 * JSON text.
 */
type AsText<T> = T extends string | undefined | Blob
  ? T
  : T extends number | boolean
    ? T | `${T}`
    : T extends readonly (infer Item)[]
      ? AsText<Item>[]
      : string

type AllAsText<T> = { [Key in keyof T]: AsText<T[Key]> }
type HasFile<T> = [Extract<NonNullable<T>, Blob | readonly (Blob | undefined)[]>] extends [never]
  ? false
  : true

/** Where `hc` should put a parameter. A file with no source can only be in the form. */
type TargetOf<P> = P extends Schema
  ? HasFile<InferInput<P>> extends true
    ? 'form'
    : 'anywhere'
  : P extends Parameter
    ? P['source']
    : never

type Named<P extends Parameters, Target> = WithOptionalKeys<{
  -readonly [Key in keyof P as TargetOf<P[Key]> extends Target
    ? NameOf<P[Key], Key> & PropertyKey
    : never]: AsText<InferInput<SchemaOf<P[Key]>>>
}>

/** `{ [Target]: T }`, optional if all of T is, and nothing if T is empty. */
type Section<Target extends string, T> = [keyof T] extends [never]
  ? unknown
  : NonNullable<unknown> extends T
    ? { [Key in Target]?: T }
    : { [Key in Target]: T }

type WholeQuery<P> = [P] extends [never] ? unknown : AllAsText<InferInput<SchemaOf<P>>>

// A parameter with no source may be in the path, which a handler's type cannot see. So it is
// optional here.
type Query<P extends Parameters> = Flat<
  Named<P, 'query'> &
    Partial<Named<P, 'anywhere'>> &
    WholeQuery<Extract<P[keyof P], { source: 'queryString' }>>
>

/** Whether `from.body` named `'form'` and no other format. */
type OnlyForm<P> = P extends { formats?: readonly (infer Choice)[] }
  ? [Choice, 'form'] extends ['form', Choice]
    ? true
    : false
  : false

type Body<P, T = InferInput<SchemaOf<P>>> = [P] extends [never]
  ? unknown
  : true extends OnlyForm<P> | { [Key in keyof T]: HasFile<T[Key]> }[keyof T]
    ? { form: AllAsText<T> }
    : undefined extends T
      ? { json?: Jsonified<T> }
      : { json: Jsonified<T> }

export type ClientInput<P extends Parameters> = Flat<
  Section<'query', Query<P>> &
    Section<'form', Named<P, 'form'>> &
    Section<'header', Named<P, 'header'>> &
    Section<'cookie', Named<P, 'cookie'>> &
    Body<Extract<P[keyof P], { source: 'body' }>>
>

/**
 * A declared result as it is sent. With `.named()` its keys differ from the output type's. Only the
 * input type has those keys, so then that is used.
 */
type Declared<S extends Schema> = S extends { '~definition': unknown }
  ? Jsonified<Infer<S>> extends InferInput<S>
    ? Jsonified<Infer<S>>
    : InferInput<S>
  : Jsonified<Infer<S>>

type Sent<Value, Status extends StatusCode, Returns> = [Value] extends [undefined]
  ? TypedResponse<null, Status, 'body'>
  : TypedResponse<
      Returns extends Schema
        ? `${Status}` extends `2${string}`
          ? Declared<Returns>
          : Jsonified<Value>
        : Jsonified<Value>,
      Status,
      'json'
    >

export type ClientOutput<Result, Status extends StatusCode, Returns> = Result extends TypedResponse
  ? Result
  : Result extends Response
    ? TypedResponse
    : Result extends Reply<infer Value, infer Own>
      ? Sent<Value, Own, Returns>
      : Result extends void
        ? TypedResponse<null, 200 extends Status ? 204 : Status, 'body'>
        : Sent<Result, Status, Returns>

type Failure = Exclude<StatusCode, 200 | 201 | 202 | 203 | 206 | 207 | 208 | 226>

/** What a handler may return, given what its route declares. */
export type Allowed<Returns> = Returns extends Schema
  ? Infer<Returns> | Reply<Infer<Returns> | undefined> | Reply<unknown, Failure> | Response
  : unknown
