import { SkepError } from '../base/errors.ts'

const months = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec']
const weekdays = ['sun', 'mon', 'tue', 'wed', 'thu', 'fri', 'sat']

interface Field {
  name: string
  min: number
  max: number
  names?: readonly string[]
  read(time: Date): number
}

const fields: readonly Field[] = [
  { name: 'minute', min: 0, max: 59, read: (time) => time.getUTCMinutes() },
  { name: 'hour', min: 0, max: 23, read: (time) => time.getUTCHours() },
  { name: 'day', min: 1, max: 31, read: (time) => time.getUTCDate() },
  { name: 'month', min: 1, max: 12, names: months, read: (time) => time.getUTCMonth() + 1 },
  { name: 'weekday', min: 0, max: 6, names: weekdays, read: (time) => time.getUTCDay() },
]

function fieldValue(text: string, { name, min, max, names }: Field): number {
  if (names?.includes(text)) return names.indexOf(text) + min
  // Cloudflare counts weekdays from Sunday as 1 and other schedulers from Sunday as 0, so only names are taken.
  return name !== 'weekday' && +text >= min && +text <= max ? +text : Number.NaN
}

function allowedValues(text: string, field: Field): Set<number> | undefined {
  const values = new Set<number>()
  for (const term of text.split(',')) {
    const [whole, from, to, step] =
      /^(?:\*|(\d+|[a-z]+)(?:-(\d+|[a-z]+))?)(?:\/([1-9]\d?))?$/.exec(term) ?? []
    const first = from ? fieldValue(from, field) : field.min
    const end = to ?? (step ? undefined : from)
    const last = end ? fieldValue(end, field) : field.max
    if (!whole || !(first <= last)) return undefined
    for (let value = first; value <= last; value += Number(step ?? 1)) values.add(value)
  }
  return values
}

/** A test of whether a five-field cron expression is due in a given minute, in UTC. */
export function parseCron(cron: string): (time: Date) => boolean {
  const refuse = (why: string): never => {
    throw new SkepError('CRON_INVALID', `The schedule "${cron}" cannot be used: ${why}.`)
  }
  const parts = cron.trim().toLowerCase().split(/\s+/)
  if (parts.length !== 5) refuse('it needs five fields: minute, hour, day, month and weekday')
  if (parts[2] !== '*' && parts[4] !== '*') {
    refuse('schedulers disagree on a day and a weekday together, so give one')
  }
  const tests = fields.map((field, index) => {
    const range =
      field.name === 'weekday' ? 'names from SUN to SAT' : `${field.min} to ${field.max}`
    const values =
      allowedValues(parts[index] ?? '', field) ?? refuse(`its ${field.name} takes ${range}`)
    return (time: Date) => values.has(field.read(time))
  })
  return (time) => tests.every((test) => test(time))
}
