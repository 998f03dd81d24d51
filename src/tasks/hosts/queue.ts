// A Cloudflare Queue cannot commit with the database, so it never holds a task. Its messages only
// wake a worker, and one that is lost or sent twice does no harm.

/** What tasks use of a Cloudflare Queue's producer binding. */
export interface TaskQueue {
  sendBatch(messages: { body: unknown; delaySeconds?: number }[]): Promise<unknown>
}

const message = { skepTasks: 1 }

/** Within the limits of Queues on a delay and on a batch. A cron trigger finds the rest. */
const longestDelaySeconds = 12 * 3600
const maxMessages = 100

/** Sends one message for each second in which tasks fall due. */
export async function sendWakeUps(queue: TaskQueue, dueTimes: readonly number[]): Promise<void> {
  const now = Date.now()
  const delays = new Set(dueTimes.map((time) => Math.max(Math.ceil((time - now) / 1000), 0)))
  const messages = [...delays]
    .filter((seconds) => seconds <= longestDelaySeconds)
    .sort((a, b) => a - b)
    .slice(0, maxMessages)
    .map((delaySeconds) => ({ body: message, delaySeconds }))
  if (messages.length > 0) await queue.sendBatch(messages)
}
