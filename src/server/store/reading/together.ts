type Results = D1Result<Record<string, unknown>>[]

interface Read {
  real: D1PreparedStatement
  bind(...values: unknown[]): Read
  all(): Promise<Results[number] | undefined>
  first(column?: string): Promise<unknown>
}

/**
 * The database for reads that run side by side in one request. All that are asked for in one turn of the event loop
 * go as one batch, so their number does not count against the free plan's 50 queries.
 */
export function readingTogether(db: D1Database): D1Database {
  let round: { statements: D1PreparedStatement[]; results: Promise<Results> } | undefined
  const send = async (statements: D1PreparedStatement[]): Promise<Results> => {
    await scheduler.wait(0)
    round = undefined
    return db.batch(statements)
  }
  const batch = async (reads: Pick<Read, 'real'>[]): Promise<Results> => {
    const statements = round?.statements ?? []
    round ??= { statements, results: send(statements) }
    const end = statements.push(...reads.map(({ real }) => real))
    return (await round.results).slice(end - reads.length, end)
  }
  const readOf = (real: D1PreparedStatement): Read => {
    const all: Read['all'] = async () => (await batch([{ real }]))[0]
    const first: Read['first'] = async (column) => {
      const row = (await all())?.results[0]
      return (column === undefined ? row : row?.[column]) ?? null
    }
    return { real, all, first, bind: (...values) => readOf(real.bind(...values)) }
  }
  return { prepare: (sql: string) => readOf(db.prepare(sql)), batch } as unknown as D1Database
}
