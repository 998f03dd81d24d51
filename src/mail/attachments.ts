import { utf8 } from '../base/bytes.ts'
import { checkFields, oneLine, refuse } from './checks.ts'
import type { CheckedAttachment, MailAttachment } from './message.ts'

const maxAttachments = 32
const maxFilenameLength = 255
const maxTypeLength = 200

const typePattern = /^[\w.+-]+\/[\w.+-]+(?:; ?[\w-]+=[\w.+-]+)*$/

function bytesOf(field: string, content: unknown): Uint8Array {
  if (typeof content === 'string') return utf8(content)
  // A copy, since the caller may reuse its buffer while the message waits.
  if (content instanceof Uint8Array) return new Uint8Array(content)
  if (content instanceof ArrayBuffer) return new Uint8Array(content.slice(0))
  return refuse(field, 'must be text or bytes. For a File, give await file.arrayBuffer().')
}

function typeOf(field: string, { type, content }: MailAttachment): string {
  // A File of unknown type has the empty text.
  if (type === undefined || type === '') {
    return typeof content === 'string' ? 'text/plain; charset=utf-8' : 'application/octet-stream'
  }
  const isType = typeof type === 'string' && type.length <= maxTypeLength && typePattern.test(type)
  // A multipart's content would be read as more parts of the message, with headers of their own.
  if (!isType || /^multipart\//i.test(type)) {
    refuse(field, 'must be the media type of one file, such as "application/pdf".')
  }
  return type
}

function checkContentId(field: string, id: unknown): void {
  if (typeof id === 'string' && /^[\w.@-]{1,100}$/.test(id)) return
  refuse(field, 'must be 1 to 100 letters, digits and _ . @ -.')
}

function attachmentOf(field: string, given: MailAttachment): CheckedAttachment {
  checkFields(field, given, ['filename', 'content', 'type', 'contentId'])
  const filename = oneLine(`${field}.filename`, given.filename, maxFilenameLength)
  if (filename === '') refuse(`${field}.filename`, 'is empty. Name the file.')
  const { contentId } = given
  if (contentId !== undefined) checkContentId(`${field}.contentId`, contentId)
  return {
    // A name with a slash would be a path to the program that saves it.
    filename: filename.replace(/[/\\]/g, '_'),
    content: bytesOf(`${field}.content`, given.content),
    type: typeOf(`${field}.type`, given),
    ...(contentId !== undefined && { contentId }),
  }
}

export function attachmentsOf(given: readonly MailAttachment[] = []): CheckedAttachment[] {
  if (!Array.isArray(given) || given.length > maxAttachments) {
    refuse('attachments', `must be a list of up to ${maxAttachments} files.`)
  }
  return Array.from(given, (item, index) => attachmentOf(`attachments[${index}]`, item))
}
