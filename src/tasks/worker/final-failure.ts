import { SkepError } from '../../base/errors.ts'

/**
 * For skep's own tasks: a failure that is not tried again, whatever attempts are left. It may
 * replace the task's stored input, in the same write that marks the task as failed.
 */
export class FinalFailure extends SkepError {
  // Private, or the log would show it among the error's fields.
  readonly #input: string | undefined

  constructor({ code, message, cause }: SkepError, input?: string) {
    super(code, message, { cause })
    this.#input = input
  }

  get input(): string | undefined {
    return this.#input
  }
}
