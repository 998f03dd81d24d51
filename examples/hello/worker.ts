// The smallest skep app. From the repository's root: npx wrangler dev -c
// examples/hello/wrangler.toml
import { createApp } from 'skep'
import { cloudflare, worker } from 'skep/cloudflare'

export default worker(createApp(cloudflare()).get('/', (c) => c.text('Hello from skep')))
