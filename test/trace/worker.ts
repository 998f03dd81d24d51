import * as workers from 'cloudflare:workers'
import { d1 } from 'skep/orm/d1'
import { freshDatabase } from 'skep/testing'
import { workersTracer } from 'skep/trace/cloudflare'
import { appWith } from '../support/apps.ts'
import { schema, site } from './site.ts'

const driver = d1(workers.env.DB)
const { app } = appWith()
app.post('/tables', async (c) => c.json(Boolean(await freshDatabase(schema, driver))))

export default site(app, workersTracer(workers.tracing), driver)
