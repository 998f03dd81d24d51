import { cloudflare, worker } from 'skep/cloudflare'
import site from './app.ts'

export default worker(site({ host: cloudflare() }))
