import { afterAll } from 'vitest'
import { startProxy } from '../support/bridges/http.ts'
import { startNeonBridge } from '../support/bridges/neon.ts'
import { startPlanetscaleBridge } from '../support/bridges/planetscale.ts'
import { findMariadb, findPostgres, findSqld } from '../support/servers.ts'

/**
 * For each driver, a function that gives its server or bridge, or undefined where a program is
 * missing. Each is started on first use and shared by the file's tests.
 */
export function useBackends({ idle }: { idle?: number } = {}) {
  const started = []
  afterAll(async () => {
    for (const backend of started.reverse()) await backend.stop()
  })
  function once(start) {
    let running
    return () => (running ??= start().then((backend) => started[started.push(backend) - 1]))
  }
  const [postgres, mysql, sqld] = [findPostgres(), findMariadb(), findSqld()].map(
    (start) => start && once(start),
  )
  return {
    postgres,
    mysql,
    neon: postgres && once(async () => startNeonBridge((await postgres()).url)),
    planetscale: mysql && once(async () => startPlanetscaleBridge((await mysql()).url, { idle })),
    turso: sqld && once(async () => startProxy((await sqld()).url)),
  }
}

export const urlOf = (backend) => backend.databaseUrl ?? backend.url
