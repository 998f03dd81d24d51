// Parts of a date or a time, such as `createdAt__month`, on the clocks of the db's zone.
import { fromWallClock } from '../../base/time.ts'
import { invalid, type Subject, toPlain } from '../schema/values.ts'
import { offsetsOf } from '../schema/zone-offsets.ts'
import {
  type ColumnNode,
  type DatePart,
  type DatePartNode,
  none,
  type Test,
} from '../tree/nodes.ts'
import type { ResolveContext } from './context.ts'
import { lookupTest, nullTest } from './lookups.ts'

function typeOf({ column }: ColumnNode, part: DatePart): Subject {
  return {
    kind: part === 'date' ? 'date' : 'int',
    name: `${column.name}__${part}`,
    model: column.model,
  }
}

export function datePartOf(context: ResolveContext, of: ColumnNode, part: DatePart): DatePartNode {
  const { backend, zone } = context
  const node = {
    node: 'datePart',
    part,
    of,
    type: typeOf(of, part),
    nullable: of.nullable,
  } as const
  const isOnLocalClocks = of.column.kind === 'date' || of.column.local || zone === 'UTC'
  if (isOnLocalClocks) return { ...node, slots: none }
  context.zoneSlots ??= backend.zoneValues(offsetsOf(zone)).map((value) => context.add(value))
  return { ...node, slots: context.zoneSlots }
}

/**
 * The first midnight of a year or a day, and that of the next. Their UTC fields are the clock's.
 */
function periodOf(type: Subject, value: unknown): [start: Date, end: Date] {
  const plain = toPlain(type, value, 'UTC')
  const isYear = typeof plain === 'number'
  if (isYear && (plain < 1 || plain > 9999)) invalid(type, 'takes a year from 1 to 9999')
  const start = new Date(isYear ? `${`${plain}`.padStart(4, '0')}-01-01` : `${plain}`)
  const end = new Date(start)
  if (isYear) {
    end.setUTCFullYear(plain + 1)
  } else {
    end.setUTCDate(start.getUTCDate() + 1)
  }
  return [start, end]
}

/** The test that a time is from a midnight on, or with `lt` before it. */
function boundTest(
  context: ResolveContext,
  of: ColumnNode,
  operator: 'gte' | 'lt',
  midnight: Date,
): Test {
  const isDate = of.column.kind === 'date'
  const bound = isDate ? midnight : fromWallClock(midnight, context.zone)
  const isPastAll = midnight.getUTCFullYear() > 9999
  if (isPastAll || bound.getUTCFullYear() < 1) {
    const passesAll = isPastAll === (operator === 'lt')
    return passesAll ? nullTest(of, false) : { node: 'or', tests: none }
  }
  return lookupTest(context, of, operator, isDate ? bound.toISOString().slice(0, 10) : bound, false)
}

/** A longer list is compared with the part itself, since each range makes the SQL longer. */
const maxRanges = 40

/** A lookup on a year or a date as ranges of the field itself, which an index can serve. */
function asRanges(
  context: ResolveContext,
  of: ColumnNode,
  type: Subject,
  operator: string,
  value: unknown,
): Test | undefined {
  const items = [value].flat()
  const isPlain = (item: unknown) => typeof item !== 'object'
  if (!items.every(isPlain) || items.length > maxRanges) return undefined
  const start = (item: unknown) => periodOf(type, item)[0]
  const end = (item: unknown) => periodOf(type, item)[1]
  const from = (midnight: Date) => boundTest(context, of, 'gte', midnight)
  const before = (midnight: Date) => boundTest(context, of, 'lt', midnight)
  const between = (first: unknown, last: unknown): Test => {
    return { node: 'and', tests: [from(start(first)), before(end(last))] }
  }
  switch (operator) {
    case 'exact':
      return between(value, value)
    case 'gt':
      return from(end(value))
    case 'gte':
      return from(start(value))
    case 'lt':
      return before(start(value))
    case 'lte':
      return before(end(value))
    case 'between':
      return items.length === 2 ? between(items[0], items[1]) : undefined
    case 'in':
      return Array.isArray(value)
        ? { node: 'or', tests: items.map((item) => between(item, item)) }
        : undefined
    default:
      return undefined
  }
}

/** The lookup as ranges, if it can be one. */
export function datePartRanges(
  context: ResolveContext,
  of: ColumnNode,
  part: DatePart,
  operator: string,
  value: unknown,
): Test | undefined {
  if (part !== 'year' && part !== 'date') return undefined
  return asRanges(context, of, typeOf(of, part), operator, value)
}
