import { Buffer } from 'node:buffer'
import type { Readable } from 'node:stream'
import { sha256, toHex } from '../../src/base/bytes.ts'
import type { Mail, Mailbox } from '../../src/mail/message.ts'
import { Composer, encodeWord } from './nodemailer.ts'

/** The same for each try at one message, so that a mail program can tell a copy. */
export async function messageIdOf({ key, from }: Mail): Promise<string> {
  const domain = from.address.slice(from.address.indexOf('@') + 1)
  return `<${toHex(await sha256(key)).slice(0, 32)}@${domain}>`
}

/** Text that looks like an encoded word is encoded itself, or a reader would decode it. */
function literal(text: string): string {
  return text.includes('=?') ? encodeWord(text, 'B', 52) : text
}

function addressOf({ name, address }: Mailbox): Mailbox {
  return { name: literal(name), address }
}

/** The message as SMTP carries it. The composer never sees `bcc`, which is only in the envelope. */
export function mimeOf(mail: Mail, messageId: string): Readable {
  const composer = new Composer({
    messageId,
    from: addressOf(mail.from),
    to: mail.to.map(addressOf),
    cc: mail.cc.map(addressOf),
    replyTo: mail.replyTo && addressOf(mail.replyTo),
    subject: literal(mail.subject),
    text: mail.text,
    html: mail.html,
    headers: { ...mail.headers },
    attachments: mail.attachments.map(({ filename, content, type, contentId }) => ({
      filename,
      content: Buffer.from(content.buffer, content.byteOffset, content.length),
      contentType: type,
      contentDisposition: contentId === undefined ? 'attachment' : 'inline',
      cid: contentId,
    })),
    disableFileAccess: true,
    disableUrlAccess: true,
  })
  return composer.compile().createReadStream()
}
