const groupsIn = (text = ''): string[] => text.split(':').filter((group) => group !== '')

/**
 * What counts as one client: an IPv4 address, or an IPv6 /64 network, since a client holds all of
 * that.
 */
export function networkOf(address: string): string {
  const isIpv4 = !address.includes(':') || address.includes('.')
  if (isIpv4) return address.replace(/^::ffff:/i, '')
  const [before, after] = address.split('::')
  const head = groupsIn(before)
  const tail = groupsIn(after)
  const zeros: string[] = Array(Math.max(0, 8 - head.length - tail.length)).fill('0')
  const prefix = [...head, ...zeros, ...tail].slice(0, 4)
  return prefix.map((group) => Number.parseInt(group, 16)).join(':')
}
