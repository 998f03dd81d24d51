import { createApp } from 'skep'

/** A host whose files are given as text. */
export function memoryHost(files = {}, env = {}) {
  return {
    env,
    logFormat: 'json',
    peerAddress: () => '192.0.2.1',
    files: {
      read: (path) => (path in files ? new TextEncoder().encode(files[path]) : undefined),
      list: (folder) =>
        Object.keys(files).flatMap((path) =>
          path.startsWith(`${folder}/`) ? [path.slice(folder.length + 1)] : [],
        ),
    },
  }
}

/** An app with this app.conf, and the records that it logs. */
export function appWith(conf = '', options = {}) {
  const logs = []
  const sinks = [{ write: (record) => logs.push(record) }]
  return {
    app: createApp(memoryHost({ 'conf/app.conf': conf }), { log: { sinks }, ...options }),
    logs,
  }
}

/** What a call throws. */
export function thrownBy(call) {
  try {
    call()
  } catch (error) {
    return error
  }
  throw new Error('Nothing was thrown')
}
