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

/** Replaces each `${NAME}` and `${NAME||default}`, once, and tells which variables were used and which were unset. */
export function expand(
  value: string,
  env: Variables,
): { text: string; used: string[]; unset: string[] } {
  const used: string[] = []
  const unset: string[] = []
  const text = value.replace(reference, (_, written: string, fallback?: string) => {
    const name = written.trim()
    const found = variable(env, name)
    if (found) {
      used.push(name)
    } else if (found === undefined && fallback === undefined) unset.push(name)
    return found || fallback || ''
  })
  return { text, used, unset }
}

/** Text that {@link expand} turns back into `text`. */
export function escapeReferences(text: string): string {
  return text.replaceAll('${', () => '${||$}{')
}
