import { describe } from 'vitest'
import { adopted } from './adopted.ts'
import { changes } from './changes.ts'
import { inspecting } from './inspecting.ts'
import { inspectingColumns } from './inspecting-columns.ts'
import { randomChanges } from './random-changes.ts'
import { readOnly } from './read-only.ts'
import { running } from './running.ts'
import { searchIndexes } from './search.ts'

/** What migrations do on every database. `open` gives a driver for the same one each time. */
export function migrations(open, { runs, load }) {
  describe('changes', () => changes(open))
  describe('adopted tables', () => adopted(open))
  describe('running', () => running(open))
  describe('inspecting', () => inspecting(open, load))
  describe('inspecting columns', () => inspectingColumns(open, load))
  describe('read-only models', () => readOnly(open))
  describe('search indexes', () => searchIndexes(open))
  randomChanges(open, runs)
}
