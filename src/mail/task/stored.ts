// The input of the mail task. Beside the message it holds how far sending has got, since a task runs
// at least once and a mail must not.

import { SkepError } from '../../base/errors.ts'
import { encodeValue } from '../../stores/values.ts'
import type { Mail } from '../message.ts'

const version = 1

export interface Waiting {
  readonly state: 'waiting'
  readonly mail: Mail
}

/** Written before the transport is called. From then on, the message may have been sent. */
export interface Sending {
  readonly state: 'sending'
  readonly mail: Mail
  readonly transport: string
  /** In milliseconds since 1970. */
  readonly since: number
}

/** The message is dropped, since it may hold a secret such as a link to reset a password. */
interface Sent {
  readonly state: 'sent'
}

export type Progress = Waiting | Sending | Sent

export function inputOf(progress: Progress): object {
  return { version, ...progress }
}

export function inputTextOf(progress: Progress): string {
  return encodeValue(inputOf(progress), 'input', { name: 'task', code: 'TASK_INPUT' })
}

export function progressOf(input: unknown): Progress {
  const stored = input as (Progress & { version: unknown }) | undefined
  if (stored?.version === version) return stored
  throw new SkepError(
    'MAIL_FORMAT',
    `The message is stored in format ${stored?.version}, and this release of skep reads ${version}. Update the worker.`,
  )
}
