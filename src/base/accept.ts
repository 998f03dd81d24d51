/**
 * The offered media type that an `Accept` header likes best. On a tie, or with no header, the
 * earlier offer wins.
 */
export function negotiate(
  accept: string | undefined,
  offers: readonly string[],
): string | undefined {
  if (!accept) return offers[0]
  const weights = new Map<string, number>()
  for (const range of accept.toLowerCase().split(',')) {
    const [type = ''] = range.split(';', 1)
    const quality = /;\s*q=([\d.]+)/.exec(range)?.[1]
    weights.set(type.trim(), quality === undefined ? 1 : Number(quality))
  }
  let best: string | undefined
  let bestWeight = 0
  for (const offer of offers) {
    const anySubtype = offer.replace(/\/.*/, '/*')
    const weight = weights.get(offer) ?? weights.get(anySubtype) ?? weights.get('*/*') ?? 0
    if (weight > bestWeight) {
      best = offer
      bestWeight = weight
    }
  }
  return best
}
