import type { Host } from 'skep'
import { apiDocs } from 'skep/openapi'
import type { Driver } from 'skep/orm'
import { api } from './api.ts'
import { articles } from './articles.ts'
import { comments } from './comments.ts'
import * as schemas from './shapes.ts'
import { profiles, users } from './users.ts'

/** The RealWorld API under /api, and a page to try it at /docs. */
export function conduit({ host, driver }: { host: Host; driver: Driver }) {
  const conduit = api(host, driver)
  for (const addRoutes of [users, profiles, articles, comments]) addRoutes(conduit)

  const docs = apiDocs(conduit.app, {
    title: 'Conduit',
    schemas,
    securitySchemes: {
      Token: {
        type: 'apiKey',
        in: 'header',
        name: 'Authorization',
        description: 'Token YOUR_TOKEN',
      },
    },
    security: ['Token'],
  })
  return conduit.app.route('/docs', docs).get('/', (c) => c.redirect('/docs'))
}
