const LOG_INTERVAL_MS = 5000

/** Works through items a few at a time, showing how far it has got. After a failure it starts no more. */
export async function runTasks<T>(
  items: T[],
  { label, concurrency }: { label: string; concurrency: number },
  run: (item: T) => Promise<void>,
): Promise<void> {
  const { stderr } = process
  const queue = items.toReversed()
  const failures: unknown[] = []
  let done = 0
  let loggedAt = Date.now()

  const showProgress = (): void => {
    const line = `${label}: ${done} of ${items.length}`
    if (stderr.isTTY) {
      stderr.write(`\r${line}`)
    } else if (Date.now() - loggedAt >= LOG_INTERVAL_MS) {
      // Under wrangler and in CI the output is a pipe, where a line cannot be redrawn.
      stderr.write(`${line}\n`)
      loggedAt = Date.now()
    }
  }
  const work = async (): Promise<void> => {
    while (failures.length === 0 && queue.length > 0) {
      showProgress()
      await run(queue.pop() as T).catch((error: unknown) => failures.push(error))
      done++
    }
  }

  await Promise.all(Array.from({ length: concurrency }, work))
  if (stderr.isTTY && items.length > 0) stderr.write('\r\x1b[K')
  if (failures.length > 0) throw failures[0]
}
