// The little that the adapters use of this module. Cloudflare's full types cannot share a program
// with Node's.
declare module 'cloudflare:workers' {
  export const env: Readonly<Record<string, unknown>>
}
