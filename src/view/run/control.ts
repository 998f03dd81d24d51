// The closures that run sequences, branches, loops and calls of other templates.
import { locate, type Place, refuse, TemplateError } from '../core/error.ts'
import { type Evaluate, newFrame, type Render } from '../core/frame.ts'
import type { StatementOf } from '../syntax/tree.ts'
import { checkPrintable, entriesOf, isNil, isNumeric, isTrue, kindOf } from '../values/values.ts'

/** How deep templates may call each other. Every runtime's stack holds this much. */
const maxCalls = 500

/**
 * The largest integer to range over. A number from a request must not be able to fill the memory.
 */
const maxCount = 1_000_000

/**
 * Joins fixed text and closures. Where the parts may `break` or `continue`, it stops after the one
 * that does.
 */
export function sequence(parts: (string | Render)[], jumps: boolean): Render {
  let head = ''
  const steps: { render: Render; after: string }[] = []
  for (const part of parts) {
    const last = steps.at(-1)
    if (typeof part !== 'string') {
      steps.push({ render: part, after: '' })
    } else if (last) {
      last.after += part
    } else {
      head += part
    }
  }
  if (steps.length === 0) return () => head
  return (dot, frame) => {
    let output = head
    for (const { render, after } of steps) {
      output += render(dot, frame)
      if (jumps && frame.jump) break
      output += after
    }
    return output
  }
}

interface Arm {
  test: Evaluate
  render: Render
}

export function conditional(
  node: StatementOf<'if' | 'with'>,
  arms: Arm[],
  otherwise: Render,
): Render {
  const movesDot = node.kind === 'with'
  return (dot, frame) => {
    try {
      for (const { test, render } of arms) {
        const value = test(dot, frame)
        if (isTrue(value)) return render(movesDot ? value : dot, frame)
      }
    } catch (error) {
      throw locate(error, node)
    }
    return otherwise(dot, frame)
  }
}

function* countTo(end: number | bigint): Generator<number> {
  for (let index = 0; index < end; index++) yield index
}

/** What a `range` goes over, with its keys where those are not 0, 1, 2 and so on. */
function itemsOf(value: unknown, variables: number): [items: Iterable<unknown>, keys?: unknown[]] {
  if (Array.isArray(value)) return [value]
  if (isNil(checkPrintable(value))) return [[]]
  if (isNumeric(value) && Number.isInteger(Number(value))) {
    if (value > maxCount) refuse(`Cannot range over an integer above ${maxCount}.`)
    if (variables > 1) refuse('A range over an integer sets one variable.')
    return [countTo(value)]
  }
  if (typeof value !== 'object' || !value || value instanceof String || value instanceof Date) {
    refuse(`Cannot range over ${kindOf(value)}.`)
  }
  if (Symbol.asyncIterator in value) {
    refuse('Cannot range over an async iterable. Collect it before rendering.')
  }
  if (Symbol.iterator in value && !(value instanceof Map)) return [value as Iterable<unknown>]
  const entries = entriesOf(value)
  return [entries.map(([, item]) => item), entries.map(([key]) => key)]
}

export function loop(
  node: StatementOf<'range'>,
  value: Evaluate,
  body: Render,
  otherwise: Render,
): Render {
  const slots = node.value.kind === 'assign' ? node.value.slots : []
  const [itemSlot, keySlot] = slots.toReversed()
  return (dot, frame) => {
    let output = ''
    let index = 0
    try {
      const [items, keys] = itemsOf(value(dot, frame), slots.length)
      for (const item of items) {
        if (keySlot !== undefined) frame.slots[keySlot] = keys ? keys[index] : index
        if (itemSlot !== undefined) frame.slots[itemSlot] = item
        index++
        output += body(item, frame)
        const { jump } = frame
        frame.jump = undefined
        if (jump === 'break') break
      }
    } catch (error) {
      throw locate(error, node)
    }
    return index > 0 ? output : otherwise(dot, frame)
  }
}

export function jump(kind: 'break' | 'continue'): Render {
  return (_, frame) => {
    frame.jump = kind
    return ''
  }
}

/**
 * `target.render` is read at each call: for a template that calls itself, it is not yet set here.
 */
export function include(
  node: Place & { name: string },
  target: { render: Render },
  value?: Evaluate,
): Render {
  return (dot, frame) => {
    if (frame.depth >= maxCalls) {
      const problem = `Templates call each other more than ${maxCalls} deep. Give "${node.name}" a way to stop.`
      throw new TemplateError('TEMPLATE_RECURSION', problem, node)
    }
    // Null becomes undefined, which is Go's "no value": its fields are missing, and not an error.
    const data = value?.(dot, frame) ?? undefined
    try {
      return target.render(data, newFrame(data, frame.depth + 1, frame.environment))
    } catch (error) {
      throw locate(error, node)
    }
  }
}
