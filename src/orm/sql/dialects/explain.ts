// Reads the answer to EXPLAIN, which has another form on each database.
import { type Explainer, primaryKeyIndex, type TableAccess } from '../contract/dialect.ts'

/** Such as `SEARCH _1 USING COVERING INDEX tag_name_key (name=?)`. */
const sqliteLine = /^(SCAN|SEARCH) (.+?)(?: EXISTS)?(?: USING (.+?))?(?: \(.*\))?(?: LEFT-JOIN)?$/

function sqliteAccess(line: string): TableAccess[] {
  const [, verb, alias, using] = sqliteLine.exec(line) ?? []
  if (!alias) return []
  // An automatic index is built for this one statement, by a scan.
  if (!using || using.startsWith('AUTOMATIC')) return [{ alias, access: 'scan', index: null }]
  const name = /INDEX (?!sqlite_autoindex_)(.+)/.exec(using)?.[1]
  const access = verb === 'SEARCH' ? 'search' : 'index scan'
  return [{ alias, access, index: name ?? primaryKeyIndex }]
}

export const sqliteExplainer: Explainer = {
  prefix: 'EXPLAIN QUERY PLAN',
  read({ rows }) {
    // The cells are an id, a parent, one that is unused, and the text.
    const lines = rows.map((cells) => String(cells[3]))
    const sorts = lines.some((line) => /^USE TEMP B-TREE FOR (ORDER|GROUP) BY/.test(line))
    return { tables: lines.flatMap(sqliteAccess), sorts }
  },
}

interface PostgresNode {
  'Node Type': string
  'Relation Name'?: string
  Alias?: string
  'Index Name'?: string
  'Index Cond'?: string
  Plans?: PostgresNode[]
}

function allNodes(node: PostgresNode): PostgresNode[] {
  return [node, ...(node.Plans ?? []).flatMap(allNodes)]
}

function postgresAccess(node: PostgresNode): TableAccess[] {
  const alias = node['Relation Name']
  if (!alias) return []
  // A bitmap scan names its index in a node below it.
  const indexed = node['Node Type'] === 'Bitmap Heap Scan' ? allNodes(node) : [node]
  const using = indexed.find((each) => each['Index Name'])
  const name = using?.['Index Name']
  if (!name) return [{ alias, access: 'scan', index: null }]
  const access = using['Index Cond'] ? 'search' : 'index scan'
  return [{ alias, access, index: name.endsWith('_pkey') ? primaryKeyIndex : name }]
}

export const postgresExplainer: Explainer = {
  prefix: 'EXPLAIN (FORMAT JSON)',
  read({ rows }) {
    const [{ Plan }] = JSON.parse(String(rows[0]?.[0]))
    const nodes = allNodes(Plan)
    const sorts = nodes.some((node) => node['Node Type'] === 'Sort')
    return { tables: nodes.flatMap(postgresAccess), sorts }
  },
}

const mysqlScans: Record<string, TableAccess['access']> = { ALL: 'scan', index: 'index scan' }

export const mysqlExplainer: Explainer = {
  prefix: 'EXPLAIN FORMAT=TRADITIONAL',
  read({ rows, columns }) {
    const lines = rows.map((cells) =>
      Object.fromEntries(columns.map((name, index) => [name, cells[index]])),
    )
    const tables = lines.map(({ table, type, key }) => {
      const name = key === null ? null : String(key)
      return {
        alias: String(table),
        access: mysqlScans[String(type)] ?? 'search',
        index: name === 'PRIMARY' ? primaryKeyIndex : name,
      }
    })
    return { tables, sorts: lines.some(({ Extra }) => String(Extra).includes('filesort')) }
  },
}
