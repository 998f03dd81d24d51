// The parts of Standard Schema and Standard JSON Schema (standardschema.dev) that skep reads.

/** One fault that a schema found. */
export interface StandardIssue {
  readonly message: string
  readonly path?: ReadonlyArray<PropertyKey | { readonly key: PropertyKey }> | undefined
}

export type StandardResult<Output> =
  { readonly value: Output; readonly issues?: undefined } | { readonly issues: ReadonlyArray<StandardIssue> }

/** A schema from `t`, zod, valibot, arktype or any other library that follows the standard. */
export interface StandardSchema<Input = unknown, Output = Input> {
  readonly '~standard': {
    readonly version: 1
    readonly vendor: string
    readonly validate: (value: unknown) => StandardResult<Output> | Promise<StandardResult<Output>>
    readonly types?: { readonly input: Input; readonly output: Output } | undefined
    readonly jsonSchema?: {
      readonly input: (options: { target: string; libraryOptions?: Record<string, unknown> }) => Record<string, unknown>
    }
  }
}

/** An issue's path as dotted text, such as `items.0.qty`. */
export function issuePath(issue: StandardIssue, separator = '.'): string {
  return (issue.path ?? []).map((step) => String(typeof step === 'object' ? step.key : step)).join(separator)
}
