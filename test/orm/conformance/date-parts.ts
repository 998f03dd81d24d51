// Parts of times, compared with what Intl says of the same instants.
import { connect, count, defineSchema, f, ref, when } from 'skep/orm'
import { beforeAll, expect, test } from 'vitest'
import { fresh, ids } from './world.ts'

const schema = defineSchema({
  Moment: {
    id: f.id(),
    at: f.datetime().nullable().index(),
    millis: f.datetime({ stored: 'milliseconds' }).nullable(),
    seconds: f.datetime({ stored: 'seconds' }).nullable(),
    micros: f.datetime({ stored: 'microseconds' }).nullable(),
    local: f.datetime({ local: true }).nullable(),
    day: f.date().nullable(),
  },
})

// Each is at a change of some zone's clocks or of its day, and is stored with the moment before it.
const edges = [
  '1883-11-18T17:00:00Z',
  '1969-12-31T23:00:00Z',
  '1970-01-01T00:00:00Z',
  '2011-12-30T10:00:00Z',
  '2018-11-04T03:00:00Z',
  '2024-01-01T05:00:00Z',
  '2024-02-29T18:15:00Z',
  '2024-03-10T07:00:00Z',
  '2024-04-06T15:00:00Z',
  '2024-11-03T06:00:00Z',
  '2099-03-08T07:00:00Z',
]
const instants = edges.flatMap((edge) => [new Date(Date.parse(edge) - 1), new Date(edge)])
const parts = ['year', 'month', 'day', 'hour', 'weekday', 'date']

function partsOf(instant, timeZone) {
  const options = {
    timeZone,
    year: 'numeric',
    month: '2-digit',
    day: '2-digit',
    hour: 'numeric',
    hourCycle: 'h23',
  }
  const list = new Intl.DateTimeFormat('en-US', options).formatToParts(instant)
  const { year, month, day, hour } = Object.fromEntries(
    list.map(({ type, value }) => [type, value]),
  )
  const date = `${year}-${month}-${day}`
  return [+year, +month, +day, +hour, new Date(date).getUTCDay() || 7, date]
}

export function dateParts(open) {
  let driver
  let db
  beforeAll(async () => {
    driver = await open()
    db = await fresh(driver, schema)
    const rows = instants.map((at) => ({
      at,
      millis: at,
      seconds: at,
      micros: at,
      local: at,
      day: at.toISOString().slice(0, 10),
    }))
    await db.Moment.insertMany([...rows, {}].map((row, at) => ({ id: at + 1, ...row })))
  })
  const zones = [
    'UTC',
    'America/New_York',
    'America/Sao_Paulo',
    'Asia/Kathmandu',
    'Australia/Lord_Howe',
    'Pacific/Apia',
    'Etc/GMT-14',
  ]

  test.each(zones)('are read, grouped and filtered on the clocks of %s', async (timeZone) => {
    const { Moment } = connect(schema, driver, { timeZone })
    const expected = instants.map((instant) => partsOf(instant, timeZone))
    for (const field of ['at', 'millis', 'seconds', 'micros']) {
      const found = await Moment.valuesList(...parts.map((part) => `${field}__${part}`))
      expect(found, field).toEqual([...expected, parts.map(() => null)])
    }
    const dates = expected.map((each) => each[5])
    const groups = await Moment.groupBy('at__date')
      .annotate({ n: count() })
      .having({ at__date__gt: '1970-01-01' })
      .valuesList('at__date', 'n')
    const later = [...new Set(dates)].filter((date) => date > '1970-01-01')
    expect(groups).toEqual(
      later.map((date) => [date, dates.filter((other) => other === date).length]),
    )
    const where = (passes) => expected.flatMap((each, at) => (passes(each) ? at + 1 : []))
    const cases = [
      [{ at__date__in: dates.slice(6, 10) }, (each) => dates.slice(6, 10).includes(each[5])],
      [{ at__date: '2011-12-30' }, (each) => each[5] === '2011-12-30'],
      [{ seconds__date__lte: '2018-11-03' }, (each) => each[5] <= '2018-11-03'],
      [{ micros__year__gt: 2023 }, ([year]) => year > 2023],
      [{ millis__year__between: [1970, 2023] }, ([year]) => year >= 1970 && year <= 2023],
      [{ at__hour__lt: 2, at__weekday: 7 }, (each) => each[3] < 2 && each[4] === 7],
    ]
    const found = await Promise.all(cases.map(([lookups]) => ids(Moment.filter(lookups))))
    expect(found).toEqual(cases.map(([, passes]) => where(passes)))
  })

  test('a date and a local time are on local clocks already', async () => {
    const { Moment } = connect(schema, driver, { timeZone: 'Asia/Tokyo' })
    const expected = instants.map((instant) => partsOf(instant, 'UTC'))
    expect(
      await Moment.limit(instants.length).valuesList(
        'day__year',
        'day__month',
        'day__day',
        'local__hour',
        'day__weekday',
        'local__date',
      ),
    ).toEqual(expected)
    expect(await ids(Moment.filter({ day__year: 1969 }))).toEqual([3, 4, 5])
  })

  test('the first and the last year are whole', async () => {
    const { Moment } = connect(schema, driver, { timeZone: 'Asia/Tokyo' })
    const counts = [
      { at__year__gte: 1 },
      { at__year__lte: 9999 },
      { day__date__lte: '9999-12-31' },
      { at__year__gt: 9999 },
      { at__year__lt: 1 },
    ]
    expect(await Promise.all(counts.map((lookups) => Moment.filter(lookups).count()))).toEqual([
      22, 22, 22, 0, 0,
    ])
    expect(await Moment.exclude({ at__year__lte: 9999 }).count()).toBe(1)
  })

  test('can be compared, chosen, made distinct and paged', async () => {
    expect(
      await ids(db.Moment.filter({ at__month: ref('at__day'), at__date: ref('day') })),
    ).toEqual([6, 11, 12])
    expect(
      await db.Moment.annotate({ d: when({ id: 1 }, ref('at__date'), '2000-01-01') })
        .limit(2)
        .valuesFlat('d'),
    ).toEqual(['1883-11-18', '2000-01-01'])
    const years = db.Moment.distinct().select('at__year').orderBy('-at__year')
    const first = await years.pageAfter(null, 2)
    const second = await years.pageAfter(first.next, 2)
    expect([...first.rows, ...second.rows].map((row) => row.at__year)).toEqual([
      2099, 2024, 2018, 2011,
    ])
  })

  test('names a wrong part or value', async () => {
    await expect(db.Moment.filter({ at__mnth: 1 }).all()).rejects.toThrow('Did you mean "month"?')
    await expect(db.Moment.filter({ day__hour: 1 }).all()).rejects.toThrow('has no lookup "hour"')
    await expect(db.Moment.filter({ at__year: '2024' }).all()).rejects.toThrow(
      'at__year takes a whole number',
    )
    await expect(db.Moment.filter({ at__date: '2024-02-30' }).all()).rejects.toThrow('YYYY-MM-DD')
  })
}
