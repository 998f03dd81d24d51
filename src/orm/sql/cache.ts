// Each shape of select is planned and compiled once. The cache holds text, never a query's values,
// so requests can share it.
import { BoundedCache } from '../schema/bounded-cache.ts'
import type { Model } from '../schema/model.ts'
import type { Select } from '../tree/nodes.ts'
import { cacheKey } from './cache-key.ts'
import type { Layout } from './compile/layout.ts'
import { compileSelect, type SelectPurpose } from './compile/select.ts'
import type { Dialect } from './contract/dialect.ts'
import { type Template, toTemplate } from './contract/statement.ts'

export interface CachedSelect {
  readonly template: Template
  readonly layout: Layout
}

type Caches = Record<SelectPurpose, BoundedCache<CachedSelect>>

const selectsPerModel = 200

/** Longer SQL comes from a long list, and is unlikely to be needed again. */
const maxCachedLength = 8000

const caches = /* @__PURE__ */ new WeakMap<Model, WeakMap<Dialect, Caches>>()

function cachesFor(model: Model, dialect: Dialect): Caches {
  const known = caches.get(model)?.get(dialect)
  if (known) return known
  const made: Caches = {
    rows: new BoundedCache(selectsPerModel),
    count: new BoundedCache(selectsPerModel),
  }
  const byDialect = caches.get(model) ?? new WeakMap<Dialect, Caches>()
  caches.set(model, byDialect.set(dialect, made))
  return made
}

export function cachedSelect(
  dialect: Dialect,
  select: Select,
  purpose: SelectPurpose,
): CachedSelect {
  const cache = cachesFor(select.model, dialect)[purpose]
  const key = cacheKey(select)
  const known = cache.get(key)
  if (known) return known
  const { sql, layout } = compileSelect(dialect, select, purpose)
  const compiled = { template: toTemplate(dialect, sql), layout }
  if (sql.length < maxCachedLength) cache.set(key, compiled)
  return compiled
}
