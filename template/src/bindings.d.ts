// The bindings in wrangler.toml.
declare namespace Cloudflare {
  interface Env {
    DB: D1Database
  }
}
