// A message in its two forms: as an app writes it, and as a transport gets it.

/** One bare address, such as `'ann@example.com'`, or an address with a name. */
export type MailAddress = string | { readonly name?: string; readonly address: string }

/** The text itself, or a view that is rendered with the message's `data`. */
export type MailBody = string | { readonly view: string; readonly layout?: string }

/** A file to send with a message. */
export interface MailAttachment {
  readonly filename: string
  /** Text is sent as UTF-8. It is never read as a path, a URL or base64. */
  readonly content: string | Uint8Array | ArrayBuffer
  /** The default is `text/plain` for text, and `application/octet-stream` for bytes. */
  readonly type?: string
  /** Makes it an inline file, which the HTML shows with `src="cid:…"`. */
  readonly contentId?: string
}

/** A message to send. It needs `text`, `html` or both. */
export interface MailMessage {
  /** The default is the mailer's. */
  readonly from?: MailAddress
  readonly to: MailAddress | readonly MailAddress[]
  readonly cc?: MailAddress | readonly MailAddress[]
  /** Recipients whom the others do not see. */
  readonly bcc?: MailAddress | readonly MailAddress[]
  readonly replyTo?: MailAddress
  readonly subject: string
  readonly text?: MailBody
  readonly html?: MailBody
  /** What the views of `text` and `html` are rendered with. */
  readonly data?: object
  readonly attachments?: readonly MailAttachment[]
  /** More headers, such as `List-Unsubscribe`, `In-Reply-To` or any that starts with `X-`. */
  readonly headers?: Readonly<Record<string, string>>
  /**
   * Names this one message, such as `receipt/42`. It is the idempotency key where the provider has
   * one, and a task is enqueued only once for it. The default is random.
   */
  readonly key?: string
}

/** A checked address. It is ASCII, and its name is one line, which may be empty. */
export interface Mailbox {
  readonly name: string
  readonly address: string
}

export interface CheckedAttachment {
  readonly filename: string
  readonly content: Uint8Array
  readonly type: string
  readonly contentId?: string
}

/** A message that is checked and rendered, as a transport gets it and an outbox keeps it. */
export interface Mail {
  readonly key: string
  readonly from: Mailbox
  readonly to: readonly Mailbox[]
  readonly cc: readonly Mailbox[]
  readonly bcc: readonly Mailbox[]
  readonly replyTo?: Mailbox
  readonly subject: string
  readonly text?: string
  readonly html?: string
  readonly attachments: readonly CheckedAttachment[]
  readonly headers: Readonly<Record<string, string>>
}

export function recipientsOf({ to, cc, bcc }: Mail): Mailbox[] {
  return [...to, ...cc, ...bcc]
}
