import { defineSchema, f, uuidv7 } from 'skep/orm'

/** The schema that the text of a schema file exports. */
export async function load(source) {
  const { runInThisContext } = await import('node:vm')
  const body = source.replace(/^import .*/m, '').replace('export const schema =', 'return')
  return runInThisContext(`(defineSchema, f, uuidv7) => {${body}}`)(defineSchema, f, uuidv7)
}
