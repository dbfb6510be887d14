import { existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { progress } from '../progress.ts'
import { MAX_FILE_BYTES } from '../write/files.ts'

const AT_ONCE = 4
const TIMEOUT = 60_000
const MAX_FILES = 20_000
/** A server that is down is not asked for the rest. */
const MAX_FAILURES_IN_A_ROW = 20

/** Saves each URL at its path, unless an earlier run has. Gives the reason for each that failed. */
export async function downloadAll(paths: Map<string, string>): Promise<Map<string, string>> {
  const missing = [...paths].filter(([, path]) => !existsSync(path))
  const failures = new Map(
    missing.splice(MAX_FILES).map(([url]) => [url, `one run takes ${MAX_FILES} files`]),
  )
  const tell = progress('Downloading', missing.length)
  let [done, failuresInARow] = [0, 0]
  const queue = missing.values()
  const work = async (): Promise<void> => {
    for (const [url, path] of queue) {
      try {
        const refusal =
          failuresInARow < MAX_FAILURES_IN_A_ROW ? await download(url, path) : 'the server stopped answering'
        if (refusal) failures.set(url, refusal)
        else failuresInARow = 0
      } catch (error) {
        failuresInARow++
        failures.set(
          url,
          error instanceof Error ? (error.cause instanceof Error ? error.cause : error).message : 'it failed',
        )
      }
      tell(++done)
    }
  }
  await Promise.all(Array.from({ length: AT_ONCE }, work))
  return failures
}

/** Gives a reason if the server answered, and not with the file. */
async function download(url: string, path: string): Promise<string | undefined> {
  const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT) })
  const isPage = response.headers.get('content-type')?.startsWith('text/html')
  if (!response.ok || isPage || !response.body) {
    await response.body?.cancel()
    return response.ok ? 'the answer was a page' : `the answer was ${response.status}`
  }
  const chunks: Uint8Array[] = []
  let size = 0
  for await (const chunk of response.body) {
    size += chunk.length
    if (size > MAX_FILE_BYTES) return 'it is larger than 25 MiB'
    chunks.push(chunk)
  }
  // Only a whole file gets its name, so an interrupted run can go on.
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(`${path}.part`, Buffer.concat(chunks))
  renameSync(`${path}.part`, path)
  return undefined
}
