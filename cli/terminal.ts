// Results go to standard output and all else to standard error, so that a result can be piped.
import process from 'node:process'
import { createInterface } from 'node:readline/promises'
import { SkepError } from '../src/base/errors.ts'
import { redacted } from '../src/base/secrets.ts'

export const print = (text: string) => void process.stdout.write(`${text}\n`)

export const tell = (text: string) => void process.stderr.write(`${text}\n`)

/** Stricter than the log's rule, since a URL that was typed may hold any character, and a token. */
export const withoutSecrets = (text: string) =>
  text
    .replace(/(\w:\/\/)\S*@/g, '$1')
    .replace(/([?&](?:auth_?token|password)=)[^&\s"]*/gi, `$1${redacted}`)

/** Runs long work. While it has nothing to tell, the last thing told is repeated with the time so far. */
export async function withProgress<Answer>(
  first: string,
  work: (progress: (message: string) => void) => Promise<Answer>,
): Promise<Answer> {
  let [current, since] = [first, Date.now()]
  const timer = setInterval(
    () => tell(`${current} (${Math.round((Date.now() - since) / 1000)} s)`),
    10_000,
  )
  const progress = (message: string) => {
    ;[current, since] = [message, Date.now()]
    timer.refresh()
    tell(message)
  }
  progress(first)
  return work(progress).finally(() => clearInterval(timer))
}

export const canAsk = () => Boolean(process.stdin.isTTY && process.stderr.isTTY)

/** Asks until one of the answers is given. There is no default, so that Enter alone decides nothing. */
export async function choose(question: string, answers: readonly string[]): Promise<string> {
  const lines = createInterface({ input: process.stdin, output: process.stderr })
  const closed = new Promise<undefined>((resolve) => lines.once('close', () => resolve(undefined)))
  try {
    for (;;) {
      const typed = await Promise.race([
        lines.question(`${question} [${answers.join('/')}] `).catch(() => undefined),
        closed,
      ])
      if (typed === undefined) throw new SkepError('CANCELLED', 'Cancelled. Nothing was written.')
      const answer = typed
        .trim()
        .toLowerCase()
        .replace(/^(y)es$|^(n)o$/, '$1$2')
      if (answers.includes(answer)) return answer
    }
  } finally {
    lines.close()
  }
}
