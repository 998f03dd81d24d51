// SQL as a tree in which a pair of parentheses is one node. That is enough to pick out names and
// clauses, and to copy the rest as it was written.
import type { DialectName } from '../files/layout.ts'
import { tokensOf } from '../files/tokens.ts'

export interface Node {
  /** As it was written, with its quotes or parentheses. */
  readonly text: string
  readonly start: number
  readonly end: number
  /** `text` in upper case, to compare with keywords and signs. */
  readonly word: string
  /** What a word or a quoted text spells. */
  readonly name?: string
  /** What parentheses hold. */
  readonly children?: readonly Node[]
}

function nameIn(text: string): string | undefined {
  const quote = text.charAt(0)
  if (quote === '[' && text.length > 1) return text.slice(1, -1)
  if (/^['"`]./s.test(text)) return text.slice(1, -1).replaceAll(quote + quote, quote)
  return /^[\p{L}_]/u.test(text) ? text : undefined
}

export function parse(sql: string, dialect: DialectName): Node[] {
  const open: { start: number; siblings: Node[] }[] = []
  let nodes: Node[] = []
  for (const { text, start, kind } of tokensOf(sql, dialect)) {
    if (kind === 'blank') continue
    const end = start + text.length
    const group = text === ')' ? open.pop() : undefined
    if (text === '(') {
      open.push({ start, siblings: nodes })
      nodes = []
    } else if (group) {
      const children = nodes
      nodes = group.siblings
      nodes.push({
        text: sql.slice(group.start, end),
        start: group.start,
        end,
        word: '()',
        children,
      })
    } else {
      nodes.push({ text, start, end, word: text.toUpperCase(), name: nameIn(text) })
    }
  }
  return [...open.flatMap(({ siblings }) => siblings), ...nodes]
}

export const isLiteral = (node: Node): boolean => node.text.startsWith("'")

export const isSameName = (a: string | undefined, b: string | undefined): boolean =>
  a !== undefined && a.toLowerCase() === b?.toLowerCase()

export const hasName = (names: readonly string[], name: string | undefined): boolean =>
  names.some((known) => isSameName(known, name))

export const isSameList = (a: readonly string[] | undefined, b: readonly string[]): boolean =>
  a?.length === b.length && a.every((name, at) => isSameName(name, b[at]))

/** The runs of nodes between the separators. None is empty. */
export function splitAt(nodes: readonly Node[], separator: string): Node[][] {
  const runs: Node[][] = []
  let run: Node[] = []
  for (const node of nodes) {
    if (node.word === separator) {
      run = []
      continue
    }
    if (!run.length) runs.push(run)
    run.push(node)
  }
  return runs
}

/** The SQL from the first of these nodes to the last. */
export function textOf(sql: string, nodes: readonly Node[]): string {
  const first = nodes[0]
  const last = nodes.at(-1)
  return first && last ? sql.slice(first.start, last.end) : ''
}

/** The place of the first run of these keywords, or -1. */
export const indexOfWords = (nodes: readonly Node[], ...words: string[]): number =>
  nodes.findIndex((_, at) => words.every((word, offset) => nodes[at + offset]?.word === word))

/** The nodes after the first run of these keywords. There are none without such a run. */
export function after(nodes: readonly Node[], ...words: string[]): Node[] {
  const at = indexOfWords(nodes, ...words)
  return at < 0 ? [] : nodes.slice(at + words.length)
}

export const firstGroup = (nodes: readonly Node[]): Node | undefined =>
  nodes.find((node) => node.children)

/** The first name of each item of a list in parentheses. */
export const namesIn = (group: Node | undefined): string[] =>
  splitAt(group?.children ?? [], ',').flatMap(([first]) => first?.name ?? [])

export const replaceNode = (sql: string, node: Node | undefined, text: string): string =>
  node ? sql.slice(0, node.start) + text + sql.slice(node.end) : sql

export const insertAfter = (sql: string, node: Node | undefined, text: string): string =>
  node ? sql.slice(0, node.end) + text + sql.slice(node.end) : sql

/** Whether two pieces of SQL differ only in space and comments. */
export function isSameSql(a: string, b: string, dialect: DialectName): boolean {
  const code = (sql: string) =>
    [...tokensOf(sql, dialect)]
      .flatMap(({ kind, text }) => (kind === 'blank' ? [] : text))
      .join(' ')
  return code(a) === code(b)
}
