// `route()` leaves its declaration on the handler that it makes. This walks Hono's list of routes,
// finds those declarations, and describes each one's parameters (`request.ts`) and results
// (`responses.ts`).
import type { RouterRoute } from 'hono/types'
import { findTargetHandler } from 'hono/utils/handler'
import { SkepError } from '../../base/errors.ts'
import { toJsonValue } from '../../base/json.ts'
import type { Routed } from '../../base/marks.ts'
import type { Schema } from '../../base/standard-schema.ts'
import { didYouMean } from '../../base/suggest.ts'
import type { Format } from '../../bind/core/settings-types.ts'
import { declaredIn } from '../../bind/route/parameters.ts'
import type { RouteRecord } from '../../bind/route/route.ts'
import { Components } from './components.ts'
import type { OpenApiDocument, Operation, SecurityScheme } from './model.ts'
import { templatesOf } from './paths.ts'
import { describeRequest, type OperationContext } from './request.ts'
import { describeResponses } from './responses.ts'

/** What an API description says beyond its routes. */
export interface OpenApiOptions {
  /** The default is `API`. */
  title?: string
  /** The version of your API. The default is `1.0.0`. */
  version?: string
  description?: string
  /** The URLs that the paths are below. The default is the origin that serves the document. */
  servers?: readonly string[]
  /**
   * Types to name, so that the document and generated clients refer to them and do not repeat them.
   */
  schemas?: Readonly<Record<string, Schema>>
  securitySchemes?: Readonly<Record<string, SecurityScheme>>
  /** The schemes for routes that name none, any one of which will do. */
  security?: readonly string[]
}

const commonMethods = ['get', 'post', 'put', 'patch', 'delete']
const knownMethods = [...commonMethods, 'options', 'trace']

function methodsOf({ method }: RouterRoute): string[] {
  if (method === 'ALL') return commonMethods
  return knownMethods.filter((name) => name === method.toLowerCase())
}

/** The formats that the `binding()` middleware before a route gives it. */
function formatsAt(route: RouterRoute, earlier: readonly RouterRoute[]): readonly Format[] {
  const covering = earlier.filter(({ method, path }) => {
    const below = path.endsWith('*') && `${route.path}/`.startsWith(path.slice(0, -1))
    return (method === 'ALL' || method === route.method) && (below || path === route.path)
  })
  const declared: (Format[] | undefined)[] = covering.map(({ handler }) =>
    Reflect.get(findTargetHandler(handler), '~formats'),
  )
  return declared.findLast((formats) => formats !== undefined) ?? []
}

/**
 * Takes the id for one of a route's operations. An id may be used once, so those after the first
 * get a number.
 */
function claimOperationId(id: string, index: number, taken: Set<string>, path: string): string {
  const numbered = index === 0 ? id : `${id}${index + 1}`
  if (taken.has(numbered)) {
    const message = `Two routes have the operationId "${numbered}". Rename the one at ${path}.`
    throw new SkepError('OPENAPI_INVALID', message)
  }
  taken.add(numbered)
  return numbered
}

function securityOf(
  names: readonly string[] | undefined,
  { securitySchemes = {} }: OpenApiOptions,
) {
  return names?.map((name) => {
    if (Object.hasOwn(securitySchemes, name)) return { [name]: [] }
    const hint = didYouMean(name, Object.keys(securitySchemes))
    throw new SkepError(
      'OPENAPI_INVALID',
      `The security scheme "${name}" is not in securitySchemes.${hint}`,
    )
  })
}

function operationOf(
  route: RouteRecord,
  context: OperationContext,
  options: OpenApiOptions,
): Operation {
  const { summary, description, tags, deprecated } = route
  const request = describeRequest(declaredIn(route.params ?? {}), context)
  const responses = describeResponses(route, request.requestBody !== undefined, context)
  return {
    summary,
    description,
    tags,
    deprecated,
    security: securityOf(route.security, options),
    ...request,
    responses,
  }
}

function describePaths(
  app: Routed,
  components: Components,
  options: OpenApiOptions,
): OpenApiDocument['paths'] {
  const paths: OpenApiDocument['paths'] = {}
  const ids = new Set<string>()
  for (const [position, entry] of app.routes.entries()) {
    const route: RouteRecord | undefined = Reflect.get(findTargetHandler(entry.handler), '~route')
    if (!route || route.hidden) continue
    const formats = formatsAt(entry, app.routes.slice(0, position))
    const templates = templatesOf(entry.path)
    const pathNames = templates.flatMap(({ patterns }) => [...patterns.keys()])
    const endpoints = templates.flatMap((template) =>
      methodsOf(entry).map((method) => ({ template, method })),
    )
    for (const [index, { template, method }] of endpoints.entries()) {
      const operationId =
        route.operationId && claimOperationId(route.operationId, index, ids, entry.path)
      const context = { method, template, pathNames, formats, components }
      const operation = { operationId, ...operationOf(route, context, options) }
      const operations = paths[template.path] ?? {}
      // As in Hono, the first handler for a path is the one that answers.
      operations[method] ??= operation
      paths[template.path] = operations
    }
  }
  return paths
}

/**
 * The OpenAPI 3.1 description of every handler that `route()` made in an app and in the apps
 * mounted on it.
 *
 * @example
 * app.get('/openapi.json', (c) => c.json(openapi(app, { title: 'Blog' })))
 */
export function openapi(app: Routed, options: OpenApiOptions = {}): OpenApiDocument {
  const components = new Components(options.schemas ?? {})
  const paths = describePaths(app, components, options)
  const {
    title = 'API',
    version = '1.0.0',
    description,
    servers,
    security,
    securitySchemes,
  } = options
  const document: OpenApiDocument = {
    openapi: '3.1.0',
    info: { title, version, description },
    servers: servers?.map((url) => ({ url })),
    security: securityOf(security, options),
    paths,
    components: { schemas: components.schemas, securitySchemes },
  }
  // A copy without the members that are undefined, which some tools trip over.
  return toJsonValue(document) as OpenApiDocument
}
