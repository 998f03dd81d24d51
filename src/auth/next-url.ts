/** `next` as a path on this site, or undefined if a browser could take it for anything else. */
export function localPath(next: string | undefined): string | undefined {
  const site = 'http://site.invalid'
  if (!next?.startsWith('/') || !URL.canParse(next, site)) return undefined
  const url = new URL(next, site)
  if (url.origin !== site) return undefined
  // `/.//other.example` is on this site, but it is normalised to `//other.example`, which is not.
  if (url.pathname.startsWith('//')) return undefined
  return url.href.slice(site.length)
}
