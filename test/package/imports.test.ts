import { readdirSync, readFileSync } from 'node:fs'
import { posix } from 'node:path'
import { expect, test } from 'vitest'

/** From the bottom up. A part may import those on lower levels, and none on its own. */
const levels = [
  ['src/base'],
  ['src/config', 'src/log'],
  ['src/app', 'src/bind', 'src/view', 'src/session', 'src/orm'],
  ['src/admin', 'src/auth', 'src/openapi', 'src/migrate'],
  ['src/testing'],
  ['adapters'],
  ['cli'],
]

const partOf = (file) => /^(?:src\/)?[^/]+/.exec(file)[0]
const levelOf = (file) => levels.findIndex((parts) => parts.includes(partOf(file)))

function sourcesIn(...roots) {
  const files = roots.flatMap((root) =>
    readdirSync(root, { recursive: true }).map((path) => `${root}/${path.replaceAll('\\', '/')}`),
  )
  return files
    .filter((file) => /^(?!cli\/templates\/)(?!.*node_modules).*\.ts$/.test(file))
    .map((file) => {
      const imports = readFileSync(file, 'utf8').matchAll(
        /^(?:import|export)( type)?\b(?:[^'=(:]*? from)? '([^']+)'$|\bimport\('([^']+)'\)/gm,
      )
      return {
        file,
        imports: Array.from(imports, ([, type, name, dynamic]) => {
          const written = name ?? dynamic
          const local = written.startsWith('.')
          return {
            local,
            typeOnly: Boolean(type),
            target: local ? posix.join(posix.dirname(file), written) : written,
          }
        }),
      }
    })
}

const sources = sourcesIn('src', 'adapters', 'cli')
const edges = sources.flatMap(({ file, imports }) => imports.map((edge) => ({ file, ...edge })))
const describeEdge = ({ file, target }) => `${file} imports ${target}`

test('every file is in a part, and its imports are seen', () => {
  expect(sources.filter(({ file }) => levelOf(file) < 0)).toEqual([])
  expect(edges.map(describeEdge)).toContain('src/app/create-app.ts imports src/config/load.ts')
})

test('imports run one way', () => {
  const isWrong = ({ file, target, local }) =>
    local &&
    partOf(file) !== partOf(target) &&
    !(levelOf(target) >= 0 && levelOf(target) < levelOf(file))
  expect(edges.filter(isWrong).map(describeEdge)).toEqual([])
})

test('no files load each other in a cycle', () => {
  const loads = Map.groupBy(
    edges.filter(({ local, typeOnly }) => local && !typeOnly),
    ({ file }) => file,
  )
  const cleared = new Set()
  function visit(file, path) {
    if (cleared.has(file)) return []
    if (path.includes(file)) return [[...path.slice(path.indexOf(file)), file].join(' > ')]
    const cycles = (loads.get(file) ?? []).flatMap(({ target }) => visit(target, [...path, file]))
    cleared.add(file)
    return cycles
  }
  expect(sources.flatMap(({ file }) => visit(file, []))).toEqual([])
})

test('src imports no package but Hono, except in the files of the optional formats', () => {
  const outside = edges.filter(
    ({ file, target, local }) => file.startsWith('src/') && !local && !/^hono(?:\/|$)/.test(target),
  )
  expect(
    outside.filter(({ file }) => !file.startsWith('src/bind/formats/')).map(describeEdge),
  ).toEqual([])
})

test('the examples use only the public entries', () => {
  const reaching = sourcesIn('examples').flatMap(({ file, imports }) =>
    imports
      .filter(({ local, target }) => local && !target.startsWith('examples/'))
      .map((edge) => describeEdge({ file, ...edge })),
  )
  expect(reaching).toEqual([])
})
