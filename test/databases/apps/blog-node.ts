import { loadConfig } from 'skep/config'
import { node, serve } from 'skep/node'
import { diskStorage } from 'skep/storage/disk'
import { blog } from '../../../examples/blog/app.ts'
import { prepare } from '../../../examples/blog/prepare.ts'
import { drivers } from './drivers.ts'

const host = node({ root: 'examples/blog' })
const config = loadConfig(host)
const driver = drivers[config.string('db::driver')](config.string('db::url'))

await prepare(host, driver)
await serve(blog({ host, driver, covers: diskStorage(config.string('coverspath')) }))
