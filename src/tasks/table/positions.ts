// Workers find rows by name and time. Models that are spread into a schema cannot bring an index of
// two fields, so both are in one indexed text: `welcome 2026-01-31T09:30:00.000Z 019c1363-49c0-7000`.
// The due tasks of one name are then a range of that index, and no other's backlog is in the way.
//
// The last part rises with each write. Without it, PostgreSQL would read all the tasks that are due
// at the same moment in order to sort them by id.

import { uuidv7 } from '../../orm/index.ts'

/** Stands for the name in the position of a finished task, whose time is when to prune it. */
export const finished = '#finished'

/** The characters of a version 7 UUID that hold its time and its counter. */
const risingLength = 18

function positionOf(name: string, time: Date): string {
  return `${name} ${time.toISOString()} ${uuidv7().slice(0, risingLength)}`
}

/** Sorts before every position of this name, since a space sorts before all that names hold. */
export function startOf(name: string): string {
  return `${name} `
}

/** Sorts just after the positions of this name whose time has come. */
export function endOfDue(name: string, now: Date): string {
  return `${name} ${now.toISOString()}~`
}

/** The fields that make a task due at a time. The two must always change together. */
export function dueAt(name: string, runAt: Date): { runAt: Date; position: string } {
  return { runAt, position: positionOf(name, runAt) }
}

/** The fields of a task that finishes now, and is pruned after `keepMs`. */
export function finishedFor(keepMs: number): { finishedAt: Date; position: string } {
  const now = Date.now()
  return { finishedAt: new Date(now), position: positionOf(finished, new Date(now + keepMs)) }
}
