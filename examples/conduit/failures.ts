// RealWorld's form of error: lists of reasons, each under the name of the field or thing that it is
// about.
import { HttpError } from 'skep'

type Fault = { subject: string; reason: string }

/** The reason for text that is empty or left out. */
export const blank = "can't be blank"

/** An error with the subject that its reason is listed under. */
export class Refusal extends HttpError {
  readonly subject: string

  constructor(status: 401 | 403 | 404, subject: string, reason: string) {
    super(status, reason)
    this.subject = subject
  }
}

/** The row that was looked for, or a 404 that says what is missing. */
export async function existing<Row>(
  subject: string,
  lookup: Promise<Row | undefined>,
): Promise<Row> {
  const row = await lookup
  if (!row) throw new Refusal(404, subject, 'not found')
  return row
}

/**
 * The body of an error. RealWorld requires the key `body`, so that lists every fault unless a field
 * has that name.
 */
export function failure(faults: Fault[]) {
  const errors: Record<string, string[]> = {}
  for (const { subject, reason } of faults) errors[subject] = [...(errors[subject] ?? []), reason]
  return {
    errors: { body: faults.map(({ subject, reason }) => `${subject}: ${reason}`), ...errors },
  }
}
