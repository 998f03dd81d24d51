// Workers find rows by name and time. Models that are spread into a schema cannot bring an index of
// two fields, so both are in one indexed text: `welcome 2026-01-31T09:30:00.000Z`. The due tasks of
// one name are then a range of that index, and no other task's backlog lies in the way.

/** Stands for the name in the position of a finished task, whose time is when to prune it. */
export const finished = '#finished'

export function positionOf(name: string, time: Date): string {
  return `${name} ${time.toISOString()}`
}

/** Sorts before every position of this name, since a space sorts before all that names hold. */
export function startOf(name: string): string {
  return `${name} `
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
