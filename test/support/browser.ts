import { chromium } from 'playwright-core'
import { findBinary } from './binaries.ts'

/** Chromium's path, or undefined after saying that `skips` will not run. */
export function findChromium(skips: string) {
  const names = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable']
  return findBinary(names, { skips, install: 'apt-get install chromium' })
}

/** Starts a headless browser that makes no connections of its own. Close it when done. */
export function launchChromium(executablePath: string | undefined) {
  const args = [
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
    '--disable-quic',
    '--no-first-run',
  ]
  return chromium.launch({ executablePath, args })
}
