// The parts of nodemailer that are used. Its `sendMail` is not among them: that can neither be
// aborted, nor tell whether the message had left when a connection failed.

import { SkepError } from '../../src/base/errors.ts'

function missing(cause: unknown): never {
  const message =
    'SMTP needs the package nodemailer, which could not be loaded. Run: npm install nodemailer'
  throw new SkepError('PEER_MISSING', message, { cause })
}

export const { default: Composer } = await import('nodemailer/lib/mail-composer').catch(missing)
export const { default: Connection } = await import('nodemailer/lib/smtp-connection').catch(missing)
export const { encodeWord } = await import('nodemailer/lib/mime-funcs').catch(missing)
