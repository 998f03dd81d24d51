import { SkepError } from '../../base/errors.ts'
import { arithmetic } from './arithmetic.ts'
import { beegoFixed, beegoVariadic } from './beego.ts'
import { renderform } from './form.ts'
import { goFixed, goVariadic } from './go.ts'

/** A function that templates can call by name. It must give its result at once, not a promise. */
export type TemplateFunction = (...args: never[]) => unknown

interface Entry {
  /** Absent for `and` and `or`, which are compiled in place so that they can stop early. */
  run?: TemplateFunction
  /** The fewest and the most arguments that it takes. */
  least?: number
  most?: number
  /** Built-in functions get the render's environment as `this`. */
  builtIn?: true
}

export type FunctionTable = ReadonlyMap<string, Entry>

/** The built-in functions, and the app's own, which replace those of the same name. */
export function functionTable(
  own: Record<string, TemplateFunction> = {},
  hasI18n = true,
): FunctionTable {
  const table = new Map<string, Entry>()
  table.set('and', { least: 1 })
  table.set('or', { least: 1 })
  // A function's `length` is the number of its named parameters.
  for (const [name, run] of Object.entries({ ...goFixed, ...beegoFixed })) {
    table.set(name, { run, least: run.length, most: run.length, builtIn: true })
  }
  for (const [name, run] of Object.entries({
    ...goVariadic,
    ...beegoVariadic,
    ...arithmetic,
    renderform,
  })) {
    table.set(name, { run, least: run.length, builtIn: true })
  }
  if (!hasI18n) table.delete('i18n')
  for (const [name, run] of Object.entries(own)) {
    if (typeof run !== 'function' || !/^[\p{L}_][\p{L}\p{Nd}_]*$/u.test(name)) {
      const problem = `funcs["${name}"] must be a function whose name has only letters, digits and underscores.`
      throw new SkepError('TEMPLATE_FUNCTION_INVALID', problem)
    }
    table.set(name, { run })
  }
  return table
}
