/** The longest delay that `setTimeout` takes, about 24 days. A longer one would fire at once. */
const longestDelayMs = 2 ** 31 - 1

/** Resolves after `ms` milliseconds. */
export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, Math.min(ms, longestDelayMs)))
}

/**
 * Settles as `work` does, unless that takes more than `ms` milliseconds. Then it calls `onTimeout`,
 * and resolves with what that returns or rejects with what it throws.
 *
 * The work is not stopped, and its late failure is ignored. To release what it gives late, such as
 * a connection, chain on it inside `onTimeout`.
 *
 * @example
 * const rows = await withTimeout(query, 5000, () => {
 *   throw new Error('The database gave no answer in 5 s.')
 * })
 */
export function withTimeout<Result>(
  work: Promise<Result>,
  ms: number,
  onTimeout: () => Result,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timeOut = (): void => {
      try {
        resolve(onTimeout())
      } catch (error) {
        reject(error)
      }
    }
    const timer = setTimeout(timeOut, Math.min(ms, longestDelayMs))
    work.then(
      (result) => {
        clearTimeout(timer)
        resolve(result)
      },
      (error) => {
        clearTimeout(timer)
        reject(error)
      },
    )
  })
}
