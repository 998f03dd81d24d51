/** Environment variables. Values that are not scalars, such as Workers bindings, count as unset. */
export type Variables = Readonly<Record<string, unknown>>

// A default may hold one level of braces, so that it can be a JSON object.
const reference = /\$\{([^{}|]*)(?:\|\|((?:[^{}]|\{[^{}]*\})*))?\}/g

export function variable(env: Variables, name: string): string | undefined {
  const value = env[name]
  return ['string', 'number', 'boolean'].includes(typeof value) ? String(value) : undefined
}

/** The variable that overrides a key: `APP_DB__URL` for `db::url`. */
export function variableFor(key: string): string {
  return `APP_${key.toUpperCase().replace(/[^A-Z\d]/g, '_')}`
}

/**
 * Replaces each `${NAME}` and `${NAME||default}`, once, and tells which variables were used and
 * which were unset.
 */
export function expand(
  value: string,
  env: Variables,
): { text: string; used: string[]; unset: string[] } {
  const used = new Set<string>()
  const unset = new Set<string>()
  const text = value.replace(reference, (_, written: string, fallback?: string) => {
    const name = written.trim()
    const found = variable(env, name)
    if (found) {
      used.add(name)
      return found
    }
    // An empty variable takes the default too, but without one it is a value.
    if (found === undefined && fallback === undefined) unset.add(name)
    return fallback ?? ''
  })
  return { text, used: [...used], unset: [...unset] }
}

/**
 * Text that {@link expand} turns back into `text`. `${||$}` names no variable, so it gives its
 * default, `$`.
 */
export function escapeReferences(text: string): string {
  return text.replaceAll('${', () => '${||$}{')
}
