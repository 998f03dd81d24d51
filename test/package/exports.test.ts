import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'))

/** The names that an entry's source exports, types included. */
function namesIn(built) {
  const source = readFileSync(built.replace('dist/', '').replace(/\.js$/, '.ts'), 'utf8')
  expect(source).not.toMatch(/^export (?:\* from|default)/m)
  const lists = Array.from(source.matchAll(/^export (type )?\{([^}]*)\}/gm)).flatMap(
    ([, type = '', list]) =>
      list
        .split(',')
        .map((item) => item.trim())
        .filter(Boolean)
        .map((item) => type + item.replace(/\w+ as /, '')),
  )
  const declared = source.matchAll(
    /^export (?:async )?(?:(interface|type)|function\*?|class|const|\* as) (\w+)/gm,
  )
  return [
    ...new Set([
      ...lists,
      ...Array.from(declared, ([, type, name]) => (type ? `type ${name}` : name)),
    ]),
  ].sort()
}

// Every name here is a promise to users. Add to the list with `vitest run -u`; never take from it.
test('the exported names are the pinned ones', async () => {
  const entries = Object.entries(exports).filter(([, built]) => built.endsWith('.js'))
  const lines = entries.flatMap(([entry, built]) =>
    namesIn(built).map((name) => `skep${entry.slice(1)}: ${name}`),
  )
  await expect(`${lines.sort().join('\n')}\n`).toMatchFileSnapshot('exports.txt')
})
