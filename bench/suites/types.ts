import { execFileSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { alternate, report } from '../measure.ts'

// Each model points at the one before it, and has four queries: a filter, a join, an insert and an
// update.
const each = (write: (model: number, parent: number) => string): string =>
  Array.from({ length: 50 }, (_, n) => write(n, Math.max(0, n - 1))).join('\n')

const sources = {
  skep: `import { type Database, defineSchema, f } from 'skep/orm'
const schema = defineSchema({
${each((n, p) => `M${n}: { id: f.id(), name: f.string(), score: f.int(), at: f.datetime(), note: f.text().nullable(), parent: f.foreignKey('M${p}', { reverse: 'children${n}' }) },`)}
})
declare const db: Database<typeof schema>
${each(
  (
    n,
  ) => `export const a${n}: string | undefined = (await db.M${n}.filter({ score__gt: 1, name: 'x' }).orderBy('-at').limit(5).all())[0]?.name
export const b${n}: number | undefined = (await db.M${n}.filter({ parent__name: 'x' }).related('parent').all())[0]?.parent.score
await db.M${n}.insert({ name: 'x', score: 1, at: new Date(), parentId: 1 })
await db.M${n}.filter({ id: 1 }).update({ score: 2 })`,
)}`,

  Drizzle: `import { and, desc, eq, gt } from 'drizzle-orm'
import type { DrizzleD1Database } from 'drizzle-orm/d1'
import { type AnySQLiteColumn, alias, integer, sqliteTable, text } from 'drizzle-orm/sqlite-core'
${each((n, p) => `const m${n} = sqliteTable('m${n}', { id: integer().primaryKey(), name: text().notNull(), score: integer().notNull(), at: integer({ mode: 'timestamp_ms' }).notNull(), note: text(), parentId: integer().notNull().references((): AnySQLiteColumn => m${p}.id) })`)}
declare const db: DrizzleD1Database
${each(
  (
    n,
    p,
  ) => `export const a${n}: string | undefined = (await db.select().from(m${n}).where(and(gt(m${n}.score, 1), eq(m${n}.name, 'x'))).orderBy(desc(m${n}.at)).limit(5))[0]?.name
const p${n} = alias(m${p}, 'parent')
export const b${n}: number | undefined = (await db.select().from(m${n}).innerJoin(p${n}, eq(m${n}.parentId, p${n}.id)).where(eq(p${n}.name, 'x')))[0]?.parent.score
await db.insert(m${n}).values({ name: 'x', score: 1, at: new Date(), parentId: 1 }).returning()
await db.update(m${n}).set({ score: 2 }).where(eq(m${n}.id, 1))`,
)}`,
}

// Below bench/, so that both packages resolve.
const scratch = join(import.meta.dirname, '../.data')
mkdirSync(scratch, { recursive: true })
const folder = mkdtempSync(join(scratch, 'types-'))
const measures: Record<string, () => number> = {}
for (const [name, source] of Object.entries(sources)) {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: 'nodenext',
    target: 'es2023',
    lib: ['es2023', 'webworker'],
    types: [],
  }
  writeFileSync(join(folder, `${name}.ts`), source)
  writeFileSync(
    join(folder, `${name}.json`),
    JSON.stringify({ compilerOptions, files: [`${name}.ts`] }),
  )
  measures[name] = () => {
    const started = performance.now()
    execFileSync('tsc', ['-p', join(folder, `${name}.json`)], { stdio: 'inherit' })
    return performance.now() - started
  }
}
report('Type-check 50 models and 200 queries, ms', await alternate(7, measures), {
  peers: ['Drizzle'],
  atMost: 1,
})
rmSync(folder, { recursive: true })
