import type { Command } from '../base/command.ts'
import { buildsearch } from './buildsearch.ts'
import { check } from './check.ts'
import { dev } from './dev.ts'
import { inspectdb } from './inspectdb.ts'
import { makemigrations } from './makemigrations.ts'
import { migrate } from './migrate.ts'
import { newApp } from './new.ts'
import { openapi } from './openapi.ts'
import { routes } from './routes.ts'
import { texts } from './texts.ts'

/** Every command, in the order of `skep --help`. */
export const commands: Readonly<Record<string, Command>> = {
  new: newApp,
  dev,
  check,
  routes,
  openapi,
  texts,
  makemigrations,
  migrate,
  inspectdb,
  buildsearch,
}
