// What `createApp` checks in the config at start-up, so that a mistake does not wait for a request.

import { parseBoolean } from '../base/scalars.ts'
import { isTimeZone } from '../base/time.ts'
import type { Config } from '../config/config.ts'

/** Throws if `timezone` is not a zone that this runtime knows. */
export function checkTimeZone(config: Config): void {
  const expected = 'a time zone such as Europe/Oslo or UTC'
  config.parse('timezone', expected, (zone) => (isTimeZone(zone) ? zone : undefined), 'UTC')
}

/**
 * A warning if `timezone` is an abbreviation that runtimes accept, but that several zones share.
 */
export function timeZoneWarnings(config: Config): string[] {
  const zone = config.string('timezone', 'UTC')
  if (!/^(?:AST|BST|CST|IST)$/i.test(zone)) return []
  const { timeZone } = new Intl.DateTimeFormat('en-US', { timeZone: zone }).resolvedOptions()
  return [`The timezone ${zone} is read as ${timeZone}. Use a name such as Asia/Shanghai.`]
}

const isOn = (text: string): boolean => parseBoolean(text) === true
const isOff = (text: string): boolean => parseBoolean(text) === false
const isSet = (): boolean => true

const noTls = 'skep serves plain HTTP. End TLS at a proxy, and set trustproxy.'

/** Beego's keys that skep does not read, the values with which that matters, and what to do. */
const ignoredKeys: [key: string, matters: (text: string) => boolean, advice: string][] = [
  ['EnableHTTPS', isOn, noTls],
  ['EnableMutualHTTPS', isOn, noTls],
  ['AutoTLS', isOn, noTls],
  ['EnableHTTP', isOff, noTls],
  ['EnableFcgi', isOn, noTls],
  ['EnableAdmin', isOn, 'There is no monitoring port.'],
  ['ServerTimeOut', (text) => text !== '0', 'Use hono/timeout.'],
  ['StaticDir', isSet, 'Static files are served from public/.'],
  ['DirectoryIndex', isOn, 'Folders are not listed.'],
  ['EnableGzip', isOn, 'Use hono/compress.'],
  ['RouterCaseSensitive', isOff, 'Paths are case-sensitive.'],
  ['SessionEnableSidInURLQuery', isOn, 'A session id is never read from a URL.'],
  ['SessionDisableHTTPOnly', isOn, 'The session cookie is always HttpOnly.'],
  ['SessionIDPrefix', isSet, 'Session ids have no prefix.'],
  ['LogOutputs', (text) => !/^console\b[^;]*$/.test(text), 'Give createApp log sinks.'],
  ['AccessLogsFormat', isSet, 'Use logformat.'],
]

/** A warning for each Beego key that asks for something which will not happen. */
export function ignoredKeyWarnings(config: Config): string[] {
  return ignoredKeys
    .filter(([key, matters]) => config.has(key) && matters(config.string(key).trim()))
    .map(([key, , advice]) => `The Beego key ${key} is ignored. ${advice}`)
}
