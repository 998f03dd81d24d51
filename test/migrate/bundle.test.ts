import { build } from 'esbuild'
import { expect, test } from 'vitest'

/** The folders of src/migrate that have a part in the bundle of one name. */
async function foldersFor(name) {
  const stdin = { contents: `export { ${name} } from './src/migrate/index.ts'`, resolveDir: '.' }
  const { metafile } = await build({
    stdin,
    bundle: true,
    write: false,
    metafile: true,
    format: 'esm',
  })
  const inputs = Object.entries(Object.values(metafile.outputs)[0].inputs).filter(
    ([, { bytesInOutput }]) => bytesInOutput,
  )
  return [
    ...new Set(inputs.flatMap(([path]) => /^src\/migrate\/(\w+)\//.exec(path)?.[1] ?? [])),
  ].sort()
}

test('syncdb ships without the runner, and the runner without the diff and introspection', async () => {
  expect(await foldersFor('syncdb')).toEqual(['ddl'])
  expect(await foldersFor('migrate')).toEqual(['adapt', 'ddl', 'files', 'run'])
})
