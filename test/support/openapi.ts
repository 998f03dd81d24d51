// Checks of an OpenAPI document by tools that share no code with skep.
import { execFile } from 'node:child_process'
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { promisify } from 'node:util'
import { Validator } from '@seriousme/openapi-schema-validator'
import { astToString, openapiTypeScript } from 'client-generator'

/** Gives `{ valid: true }`, or the validator's errors. */
export const validateOpenApi = (document) => new Validator().validate(structuredClone(document))

/**
 * Generates a document's types with openapi-typescript, compiles `callsFile` against them, and
 * imports it. That file takes the types with `import type { paths } from './api.js'`. A type error
 * rejects.
 */
export async function compileClient(document, callsFile) {
  // Below node_modules, so that the file finds openapi-fetch.
  mkdirSync('node_modules/.cache', { recursive: true })
  const folder = mkdtempSync(resolve('node_modules/.cache/client-'))
  try {
    writeFileSync(
      join(folder, 'api.d.ts'),
      astToString(await openapiTypeScript(structuredClone(document))),
    )
    writeFileSync(join(folder, 'package.json'), '{"type":"module"}')
    const compilerOptions = {
      strict: true,
      module: 'nodenext',
      target: 'es2023',
      types: [],
      skipLibCheck: true,
    }
    writeFileSync(
      join(folder, 'tsconfig.json'),
      JSON.stringify({ compilerOptions, files: ['calls.ts'] }),
    )
    copyFileSync(callsFile, join(folder, 'calls.ts'))
    await promisify(execFile)('node_modules/.bin/tsc', ['-p', folder]).catch((error) => {
      throw new Error(`${callsFile} does not fit the generated types:\n${error.stdout}`)
    })
    return await import(pathToFileURL(join(folder, 'calls.js')).href)
  } finally {
    rmSync(folder, { recursive: true })
  }
}
