import { readdirSync, readFileSync } from 'node:fs'
import { posix } from 'node:path'
import { expect, test } from 'vitest'

/** From the bottom up. A part may import those on lower levels, and none on its own. */
const levels = [
  ['src/base'],
  ['src/config', 'src/log'],
  ['src/stores'],
  ['src/app', 'src/bind', 'src/view', 'src/session', 'src/orm'],
  ['src/admin', 'src/auth', 'src/openapi', 'src/migrate', 'src/tasks', 'src/i18n'],
  ['src/cache', 'src/limit'],
  ['src/mail', 'src/health', 'src/trace'],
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
        /^(?:import|export)\b(?:[^'=(:]*? from)? '([^']+)'$|\bimport\('([^']+)'\)/gm,
      )
      return {
        file,
        imports: Array.from(imports, ([, name, dynamic]) => {
          const written = name ?? dynamic
          const local = written.startsWith('.')
          return {
            local,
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

/** Each cycle among `[from, to]` pairs, as the path around it. */
function cyclesIn(pairs) {
  const targets = Map.groupBy(pairs, ([from]) => from)
  const cleared = new Set()
  function visit(node, path) {
    if (cleared.has(node)) return []
    if (path.includes(node)) return [[...path.slice(path.indexOf(node)), node].join(' > ')]
    const cycles = (targets.get(node) ?? []).flatMap(([, to]) => visit(to, [...path, node]))
    cleared.add(node)
    return cycles
  }
  return [...new Set([...targets.keys()].flatMap((node) => visit(node, [])))]
}

const localEdges = edges.filter(({ local }) => local)

test('no files import each other in a cycle, even for types', () => {
  expect(
    cyclesIn([
      ['a', 'b'],
      ['b', 'a'],
    ]),
  ).toEqual(['a > b > a'])
  expect(cyclesIn(localEdges.map(({ file, target }) => [file, target]))).toEqual([])
})

test('the folders inside a part import one way, even for types', () => {
  // An import is between two entries of the deepest folder that holds both ends.
  const pairs = localEdges.map(({ file, target }) => {
    const [from, to] = [file, target].map((path) => path.split('/'))
    const depth = from.findIndex((name, at) => name !== to[at]) + 1
    return [from, to].map((names) => names.slice(0, depth).join('/'))
  })
  expect(cyclesIn(pairs)).toEqual([])
})

/** From the bottom up. Resolving and SQL share a level, so each knows only the tree. */
const ormStages = [
  ['errors.ts'],
  ['schema'],
  ['tree'],
  ['resolve', 'sql'],
  ['run'],
  ['operations'],
  ['api'],
  ['search'],
  ['index.ts', 'internal.ts'],
]

test("the ORM's stages import only from those below", () => {
  const stageOf = (file) => /^src\/orm\/([^/]+)/.exec(file)?.[1]
  const heightOf = (file) => ormStages.findIndex((stages) => stages.includes(stageOf(file)))
  const inside = localEdges.filter(({ file, target }) => stageOf(file) && stageOf(target))
  const isWrong = ({ file, target }) =>
    stageOf(file) !== stageOf(target) &&
    !(heightOf(target) >= 0 && heightOf(target) < heightOf(file))
  expect(inside.filter(isWrong).map(describeEdge)).toEqual([])
  const runningResolves = inside.filter(
    ({ file, target }) => stageOf(file) === 'run' && stageOf(target) === 'resolve',
  )
  expect(runningResolves.map(describeEdge)).toEqual([])
})

test('other parts reach the ORM only through its public and its internal entry', () => {
  const intoOrm = localEdges.filter(
    ({ file, target }) => partOf(target) === 'src/orm' && partOf(file) !== 'src/orm',
  )
  expect([...new Set(intoOrm.map(({ target }) => target))].sort()).toEqual([
    'src/orm/index.ts',
    'src/orm/internal.ts',
  ])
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
