import { expect, vi } from 'vitest'

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms))

/**
 * Keeps `width` requests going. `send` takes a number and gives a response; one that gets none has
 * the status 0.
 */
export function underLoad(send, width = 8) {
  const answers = []
  let [next, running] = [0, true]
  const loops = Array.from({ length: width }, async () => {
    while (running) {
      const [at, started] = [next++, performance.now()]
      const answer = await send(at).then(
        async (response) => ({ at, status: response.status, text: await response.text() }),
        () => ({ at, status: 0 }),
      )
      answers.push({ ...answer, ms: performance.now() - started })
      if (answer.status !== 200) await pause(25)
    }
  })
  return {
    /** Waits until `count` requests that start from now on have had an answer like this. */
    until(count, matches) {
      const from = next
      const seen = () => answers.filter(({ at, status }) => at >= from && matches(status)).length
      return vi.waitFor(() => expect(seen()).toBeGreaterThanOrEqual(count), {
        timeout: 60_000,
        interval: 10,
      })
    },
    stop() {
      running = false
      return Promise.all(loops).then(() => answers)
    },
  }
}

export const isOk = (status) => status === 200

/**
 * Kills a server under load, and starts it again. Gives every answer, once the app has recovered;
 * none may hang.
 */
export async function acrossRestart(server, send) {
  const load = underLoad(send)
  try {
    await load.until(30, isOk)
    await server.kill()
    await load.until(8, (status) => !isOk(status)).finally(server.start)
    await load.until(30, isOk)
  } finally {
    await load.stop()
  }
  const answers = await load.stop()
  // Well under the 30 s that a query waits by default.
  expect(answers.filter(({ ms }) => ms > 15_000)).toEqual([])
  return answers
}

/** The distinct failures among answers, as the client saw them. */
export const failuresIn = (answers) => [
  ...new Set(
    answers
      .filter(({ status }) => !isOk(status))
      .map(({ status, text }) => `${status} ${text && JSON.parse(text).code}`),
  ),
]
