const keyOfSearchTable = 'word,document_id,field'

/** Whether it is the table of a search index. A name that was too long ends in a hash instead. */
export function isSearchTable(table: { name: string; primaryKey: readonly string[] }): boolean {
  const isNamedSo = /_search_v\d+$|^.{13,}_[\da-f]{1,8}$/.test(table.name)
  return isNamedSo && table.primaryKey.join() === keyOfSearchTable
}
