// The bindings in the examples' wrangler.toml files. `wrangler types` writes such a file for you.
declare namespace Cloudflare {
  interface Env {
    DB: D1Database
    SESSIONS: KVNamespace
    COVERS: R2Bucket
  }
}
