export const KiB = 1024
export const MiB = 1024 * KiB

/**
 * Bytes that repeat a token between two fixed texts, up to a size or a count. Each character is one
 * byte. A token that is a function is given the number of each repeat.
 */
export function fill(before, token, after, size, count = Infinity) {
  const bytes = Buffer.alloc(size)
  const room = size - after.length
  let length = bytes.write(before, 'latin1')
  if (typeof token === 'string') {
    const repeats = Math.floor(Math.min((room - length) / token.length, count))
    bytes.fill(token, length, length + repeats * token.length, 'latin1')
    length += repeats * token.length
  } else {
    for (let index = 0; index < count && length + token(index).length <= room; index++) {
      length += bytes.write(token(index), length, 'latin1')
    }
  }
  length += bytes.write(after, length, 'latin1')
  return bytes.subarray(0, length)
}

function describe(token) {
  if (Array.isArray(token)) return token.map(describe).join(' ')
  const text = typeof token === 'function' ? token(0) : `${token}`
  return JSON.stringify(text.length > 30 ? `${text.slice(0, 8)}…${text.slice(-20)}` : text)
}

/** One named case for each token. */
export function cases(group, before, tokens, run) {
  return tokens.map((token) => ({
    name: `${group}: ${describe(before)} then ${describe(token)}`,
    run: () => run(token),
  }))
}
