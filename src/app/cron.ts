import { SkepError } from '../base/errors.ts'

const months = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec']
const weekdays = ['sun', 'mon', 'tue', 'wed', 'thu', 'fri', 'sat']

interface Field {
  name: string
  min: number
  max: number
  names?: readonly string[]
  /** Cloudflare counts Sunday as 1 and other schedulers as 0, so a weekday must be a name. */
  namesOnly?: boolean
  read(time: Date): number
}

const fields: readonly Field[] = [
  { name: 'minute', min: 0, max: 59, read: (time) => time.getUTCMinutes() },
  { name: 'hour', min: 0, max: 23, read: (time) => time.getUTCHours() },
  { name: 'day', min: 1, max: 31, read: (time) => time.getUTCDate() },
  { name: 'month', min: 1, max: 12, names: months, read: (time) => time.getUTCMonth() + 1 },
  {
    name: 'weekday',
    min: 0,
    max: 6,
    names: weekdays,
    namesOnly: true,
    read: (time) => time.getUTCDay(),
  },
]

/** `*`, a value or a range, and then perhaps a step: `5`, `mon-fri`, `0-30/10`. */
const termPattern = /^(?:\*|(\d+|[a-z]+)(?:-(\d+|[a-z]+))?)(?:\/([1-9]\d?))?$/

function parseValue(text: string, { min, max, names, namesOnly }: Field): number | undefined {
  if (names?.includes(text)) return min + names.indexOf(text)
  const value = Number(text)
  return !namesOnly && value >= min && value <= max ? value : undefined
}

/** The values that one term of a list stands for, or undefined if it is malformed. */
function parseTerm(term: string, field: Field): number[] | undefined {
  const match = termPattern.exec(term)
  if (!match) return undefined
  const [, from, to, step] = match
  const first = from ? parseValue(from, field) : field.min
  // `5` is that value alone, but `5/10` runs from there to the end.
  const isSingle = from && !to && !step
  if (isSingle) return first === undefined ? undefined : [first]
  const last = to ? parseValue(to, field) : field.max
  if (first === undefined || last === undefined || first > last) return undefined
  const values: number[] = []
  for (let value = first; value <= last; value += Number(step ?? 1)) values.push(value)
  return values
}

/** A test of whether a five-field cron expression is due in a given minute, in UTC. */
export function parseCron(cron: string): (time: Date) => boolean {
  function refuse(why: string): never {
    throw new SkepError('CRON_INVALID', `The schedule "${cron}" cannot be used: ${why}.`)
  }
  const texts = cron.trim().toLowerCase().split(/\s+/)
  if (texts.length !== fields.length) {
    refuse('it needs five fields: minute, hour, day, month and weekday')
  }
  const [, , day, , weekday] = texts
  if (day !== '*' && weekday !== '*') {
    refuse('schedulers disagree on a day and a weekday together, so give one')
  }
  const tests = fields.map((field, index) => {
    const range = field.namesOnly ? 'names from SUN to SAT' : `${field.min} to ${field.max}`
    const terms = (texts[index] as string).split(',')
    const values = terms.flatMap(
      (term) => parseTerm(term, field) ?? refuse(`its ${field.name} takes ${range}`),
    )
    return (time: Date) => values.includes(field.read(time))
  })
  return (time) => tests.every((test) => test(time))
}
