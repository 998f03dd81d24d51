/** An OpenAPI path, with the pattern, if any, of each of its parameters. */
export interface Template {
  readonly path: string
  readonly patterns: ReadonlyMap<string, string | undefined>
}

/** `/:name`, with an optional `{pattern}` and `?`, or the wildcard `/*`. */
const parameter = /\/:([^/{?]+)(?:\{((?:[^{}]|\{[^{}]*\})*)\})?(\?)?|\/\*(?=\/|$)/g

/**
 * The OpenAPI paths that a Hono path stands for, longest first: one more for each optional
 * parameter.
 */
export function templatesOf(honoPath: string): Template[] {
  const shorter: Template[] = []
  const patterns = new Map<string, string | undefined>()
  let path = ''
  let done = 0
  for (const match of honoPath.matchAll(parameter)) {
    const [whole, name = `wildcard${patterns.size + 1}`, pattern, optional] = match
    path += honoPath.slice(done, match.index)
    if (optional) shorter.unshift({ path: path || '/', patterns: new Map(patterns) })
    path += `/{${name}}`
    patterns.set(name, pattern && `^(?:${pattern})$`)
    done = match.index + whole.length
  }
  return [{ path: path + honoPath.slice(done), patterns }, ...shorter]
}
