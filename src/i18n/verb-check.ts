// Whether a translation takes the same arguments as the text that it translates.
import { type VerbUse, verbsIn } from '../view/values/printf.ts'

/** Verbs in one group can stand for each other. `%v` can stand for any. */
const verbGroups = ['sq', 'dbcoxXU', 'feEFgG', 't']

/** The verbs that are surely meant as such, unlike the `% h` of "100% honey". */
function clearVerbsIn(text: string): VerbUse[] {
  return verbsIn(text).filter(({ verb, flags }) => /[sqdfv]/.test(verb) && !/[ -]/.test(flags))
}

function isAlike(verb: string, original: string): boolean {
  if (verb === 'v' || verb === original) return true
  return verbGroups.some(
    (group) =>
      verb !== '' && group.includes(verb) && (original === 'v' || group.includes(original)),
  )
}

/**
 * What is wrong with a translation's verbs, if anything. A plural form may leave out an argument,
 * as "One bee" does.
 */
export function verbFault(text: string, original: string, isPlural: boolean): string | undefined {
  const isFormat = clearVerbsIn(original).length > 0
  const given = isFormat ? verbsIn(original) : []
  const taken = isFormat ? verbsIn(text) : clearVerbsIn(text)
  for (const { position, verb, flags } of taken) {
    const match = given.find((use) => use.position === position)
    if (!match) return `has %${flags}${verb} for argument ${position}, which is not given`
    if (!isAlike(verb, match.verb)) {
      return `has %${flags}${verb} for argument ${position}, which is a %${match.verb}`
    }
  }
  const unused = given.find(({ position }) => !taken.some((use) => use.position === position))
  return unused && !isPlural
    ? `leaves out argument ${unused.position}, a %${unused.verb}`
    : undefined
}
