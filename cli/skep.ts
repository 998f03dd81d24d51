#!/usr/bin/env node
import process from 'node:process'
import { main } from './main.ts'

// A reader such as `head` may close the pipe early, which is not an error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error
})
process.exitCode = await main(process.argv.slice(2))
// Exits once the output is written, since a module of the user's may have left a timer or a socket
// open.
process.stdout.write('', () => process.stderr.write('', () => process.exit()))
