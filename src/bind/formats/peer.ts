import { SkepError } from '../../base/errors.ts'

/**
 * For the `catch` of an optional package's import. Unlike a static import's error, it says what to
 * install.
 */
export function missingPeer(name: string): (cause: unknown) => never {
  return (cause) => {
    const message = `This body format needs the package ${name}, which could not be loaded. Run: npm install ${name}`
    throw new SkepError('PEER_MISSING', message, { cause })
  }
}
