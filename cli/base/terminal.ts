// Results go to standard output and all else to standard error, so that a result can be piped.
import process from 'node:process'
import { createInterface } from 'node:readline/promises'
import { SkepError } from '../../src/base/errors.ts'
import { redacted } from '../../src/base/secrets.ts'

/** Writes a line of the result. */
export function print(text: string): void {
  process.stdout.write(`${text}\n`)
}

/** Writes a line of progress, a warning or an error. */
export function tell(text: string): void {
  process.stderr.write(`${text}\n`)
}

/**
 * Removes credentials from URLs. It is stricter than the log, since a typed password may hold any
 * character.
 */
export const withoutSecrets = (text: string) =>
  text
    .replace(/(\w:\/\/)\S*@/g, '$1')
    .replace(/([?&](?:auth_?token|password)=)[^&\s"]*/gi, `$1${redacted}`)

/**
 * Runs long work, which reports its steps. Every 10 seconds the current step is shown again, with
 * its time so far.
 */
export async function withProgress<Answer>(
  first: string,
  work: (progress: (message: string) => void) => Promise<Answer>,
): Promise<Answer> {
  let current = first
  let startedAt = Date.now()
  const timer = setInterval(() => {
    const seconds = Math.round((Date.now() - startedAt) / 1000)
    tell(`${current} (${seconds} s)`)
  }, 10_000)
  const progress = (message: string) => {
    current = message
    startedAt = Date.now()
    timer.refresh()
    tell(message)
  }
  progress(first)
  return work(progress).finally(() => clearInterval(timer))
}

export const canAsk = () => Boolean(process.stdin.isTTY && process.stderr.isTTY)

/** Asks until the answer is yes or no. There is no default, so that Enter alone decides nothing. */
export async function confirm(question: string): Promise<boolean> {
  const lines = createInterface({ input: process.stdin, output: process.stderr })
  const closed = new Promise<undefined>((resolve) => lines.once('close', () => resolve(undefined)))
  try {
    for (;;) {
      const asked = lines.question(`${question} [y/n] `).catch(() => undefined)
      const typed = await Promise.race([asked, closed])
      if (typed === undefined) throw new SkepError('CANCELLED', 'Cancelled. Nothing was written.')
      const answer = typed.trim().toLowerCase()
      if (answer === 'y' || answer === 'yes') return true
      if (answer === 'n' || answer === 'no') return false
    }
  } finally {
    lines.close()
  }
}
