// Running totals of the rows that a server has read, for a client that is its only user.

/** A `measure` from a running total. */
export const difference = (total) => async (work) => {
  const before = await total()
  await work()
  return (await total()) - before
}

export async function postgresRowsRead(client) {
  await client.query('SELECT pg_stat_force_next_flush()')
  const { rows } = await client.query(
    "SELECT sum(pg_stat_get_tuples_returned(oid)) AS n FROM pg_class WHERE relnamespace = 'public'::regnamespace",
  )
  return Number(rows[0].n)
}

/** Only MariaDB has the first, and only MySQL the second. Neither counts temporary tables. */
export async function mysqlRowsRead(client) {
  const [[own]] = await client.query("SHOW SESSION STATUS LIKE 'Rows_read'")
  const [[engine]] = await client.query("SHOW GLOBAL STATUS LIKE 'Innodb_rows_read'")
  return Number((own ?? engine).Value)
}
