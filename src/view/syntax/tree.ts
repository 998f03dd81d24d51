import type { Place, Source } from '../core/error.ts'

/** Something that gives a value. Variables are numbered slots, and `$` is slot 0. */
export type Expression = Place &
  (
    | { kind: 'constant'; value: unknown }
    | { kind: 'dot' }
    | { kind: 'variable'; slot: number }
    | { kind: 'field'; of: Expression; name: string; args: Expression[] }
    | { kind: 'call'; name: string; args: Expression[] }
    | { kind: 'group'; value: Expression }
    | { kind: 'assign'; slots: number[]; value: Expression }
    // `value | next`: the value goes into a slot of its own, which is the last argument of `next`.
    | { kind: 'pipe'; slot: number; value: Expression; next: Expression }
  )

/** One arm of an `if` or `with`. */
export interface Branch {
  test: Expression
  body: Statement[]
}

export type Statement = Place &
  (
    | { kind: 'text'; text: string }
    | { kind: 'action'; value: Expression }
    | { kind: 'if' | 'with'; branches: Branch[]; otherwise: Statement[] }
    | { kind: 'range'; value: Expression; body: Statement[]; otherwise: Statement[] }
    | { kind: 'break' | 'continue' }
    | { kind: 'template'; name: string; value: Expression | undefined }
  )

export type StatementOf<Kind> = Statement & { kind: Kind }

/** A file's body, or one of its `define` or `block` actions. */
export interface Definition extends Place {
  body: Statement[]
  /** A block is a default, which a `define` elsewhere replaces. */
  block: boolean
  /** Only space and comments. As in Go, such a definition replaces no other. */
  empty: boolean
}

export interface ParsedFile {
  source: Source
  /** The file's own body is here too, under the file's name. */
  definitions: Map<string, Definition>
  /** Its `template` actions. */
  includes: StatementOf<'template'>[]
}
