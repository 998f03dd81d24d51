import type { Context } from 'hono'

/** What tracing is told of a statement. It leaves the values out. */
export interface TracedStatement {
  readonly sql: string
  readonly kind: string
}

/** How other parts have their work traced, without any of tracing's code in their bundle. */
export interface TraceHooks {
  /** Gives `send`, with a span around each call. */
  queries<Statement extends TracedStatement, Result>(
    dialect: string,
    send: (statements: readonly Statement[]) => Promise<Result>,
  ): (statements: readonly Statement[]) => Promise<Result>
  render(name: string, render: () => string): string
}

/** The request's hooks, or undefined if the app has no `tracing`. */
export function traceHooksOf(c: Context): TraceHooks | undefined {
  return c.get('traceHooks')
}
