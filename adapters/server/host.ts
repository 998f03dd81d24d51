import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import process from 'node:process'
import { fileURLToPath } from 'node:url'
import type { Files, Host } from '../../src/base/host.ts'
import type { Storage } from '../../src/base/storage.ts'
import { diskStorage } from '../storage/disk.ts'
import { parseDotenv } from './dotenv.ts'
import { filesAt } from './files.ts'
import { scrypt } from './scrypt.ts'
import { staticFiles } from './static-files.ts'

/** Where a Node or Deno app keeps its files. */
export interface HostOptions {
  /** The app's folder, with `conf/`, `views/` and `.env`. The default is the working directory. */
  root?: string | URL
  /** The folder of static files, from the root. The default is `public`. */
  assets?: string
  /** Where uploads past `maxmemory` wait. The default is a folder in the system's temporary one. */
  temporary?: Storage
  /** Variables to use in place of the process's own and those of the working directory's files. */
  env?: Readonly<Record<string, string | undefined>>
}

/** The variables of `.env` and `.dev.vars` in each folder. A later file wins. */
function readVariableFiles(files: Files, folders: readonly string[]): Record<string, string> {
  let variables: Record<string, string> = {}
  for (const folder of folders) {
    for (const name of ['.env', '.dev.vars']) {
      const bytes = files.read(join(folder, name))
      if (bytes) variables = { ...variables, ...parseDotenv(bytes, name) }
    }
  }
  return variables
}

/** What the Node and Deno hosts have in common. */
export function serverHost(options: HostOptions, peerAddress: Host['peerAddress']): Host {
  const root =
    options.root instanceof URL ? fileURLToPath(options.root) : resolve(options.root ?? '.')
  const files = filesAt(root)
  // Wrangler keeps the variable files in the project's folder, which is often above the app's.
  const variableFolders = options.env ? [root] : [resolve('.'), root]
  return {
    env: { ...readVariableFiles(files, variableFolders), ...(options.env ?? process.env) },
    files,
    scrypt,
    temporary:
      options.temporary ??
      diskStorage(join(tmpdir(), `skep-uploads-${process.getuid?.() ?? 'user'}`)),
    logFormat: process.stdout.isTTY ? 'text' : 'json',
    // A socket that takes both families reports an IPv4 peer in IPv6's form.
    peerAddress: (c) => peerAddress(c)?.replace(/^::ffff:(?=\d+\.)/, ''),
    staticFile: staticFiles(resolve(root, options.assets ?? 'public')),
  }
}
