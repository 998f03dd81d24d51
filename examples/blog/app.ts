import { apiDocs } from 'skep/openapi'
import { accounts } from './accounts.ts'
import { backOffice } from './admin.ts'
import { reading } from './reading.ts'
import { type Platform, site } from './site.ts'
import { writing } from './writing.ts'

/** The whole blog, the same on every runtime. */
export function blog(platform: Platform) {
  const app = site(platform)
  accounts(app)
  writing(app, platform.covers)
  backOffice(app)
  return reading(app, platform.covers).route('/api/docs', apiDocs(app, { title: 'Blog' }))
}
