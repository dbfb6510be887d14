/** Whether a batch failed because a unique key of this table was taken. */
export function isConflict(error: unknown, table: string): boolean {
  return String(error).includes(`UNIQUE constraint failed: ${table}.`)
}

/** For `catch`: a query of tables that are not there yet has found nothing. */
export function nothingYet(error: unknown): undefined {
  if (!/no such (table|column)/.test(String(error))) throw error
  return undefined
}
