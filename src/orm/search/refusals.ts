// The writes after which the index could not be made true.
import { refuse } from '../errors.ts'
import type { Column, Model } from '../schema/model.ts'

function refuseWrite(fault: string, remedy: string): never {
  return refuse(`${fault} ${remedy}`, 'SEARCH_WRITE_REFUSED')
}

export function refuseUnknownText({ model, name }: Column): never {
  return refuseWrite(
    `${model.name}.${name} is in a search index, whose words the database cannot work out.`,
    'Give the text itself, and not an expression or a database default.',
  )
}

export function refuseUncheckedScope({ name }: Model): never {
  return refuseWrite(
    `The scope of ${name} has matches(), which an update of an indexed field cannot be checked against.`,
    'Filter by it instead, or name the field in leaveScope().',
  )
}

export function refuseUnknownRow({ model, name }: Column): never {
  return refuseWrite(
    `The database would work out ${model.name}.${name}, so the search index could not find the row.`,
    'Give a plain value, or one from fieldOf.',
  )
}
