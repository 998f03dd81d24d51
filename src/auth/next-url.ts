/** `next` as a path on this site, or undefined if a browser could take it for anything else. */
export function localPath(next: string | undefined): string | undefined {
  const site = 'http://site.invalid'
  if (!next?.startsWith('/') || !URL.canParse(next, site)) return undefined
  const url = new URL(next, site)
  // `/.//other.example` stays on this site, but its tidied path would not.
  return url.origin === site && !url.pathname.startsWith('//')
    ? url.href.slice(site.length)
    : undefined
}
