import { existsSync } from 'node:fs'
import { writeAtomically } from '../../../compiler/files.ts'
import { runTasks } from '../../../compiler/progress.ts'
import { MAX_FILE_BYTES } from '../write/files.ts'

const AT_ONCE = 4
const TIMEOUT = 60_000
const MAX_FILES = 20_000
/** A server that is down is not asked for the rest. */
const MAX_FAILURES_IN_A_ROW = 20
const MAX_REDIRECTS = 10

type RedirectTest = (from: URL, to: URL) => boolean

/** Saves each URL at its path, unless an earlier run has. Returns the reason for each failure. */
export async function downloadAll(
  paths: Map<string, string>,
  mayFollow: RedirectTest = () => true,
): Promise<Map<string, string>> {
  const missing = [...paths].filter(([, path]) => !existsSync(path))
  const failures = new Map(
    missing.splice(MAX_FILES).map(([url]) => [url, `one run takes ${MAX_FILES} files`]),
  )
  let failuresInARow = 0
  await runTasks(missing, { label: 'Downloading', concurrency: AT_ONCE }, async ([url, path]) => {
    try {
      const refusal =
        failuresInARow < MAX_FAILURES_IN_A_ROW
          ? await download(url, path, mayFollow)
          : 'the server stopped answering'
      if (refusal) failures.set(url, refusal)
      else failuresInARow = 0
    } catch (error) {
      failuresInARow++
      const { cause, message } = error as Error
      failures.set(url, cause instanceof Error ? cause.message : message)
    }
  })
  return failures
}

/** Returns a reason if the server answered with something other than the file. */
async function download(url: string, path: string, mayFollow: RedirectTest): Promise<string | undefined> {
  const options = { signal: AbortSignal.timeout(TIMEOUT), redirect: 'manual' } as const
  let response = await fetch(url, options)
  for (let count = 0; !response.ok && response.headers.has('location'); count++) {
    await response.body?.cancel()
    const to = new URL(response.headers.get('location') ?? '', response.url)
    if (count === MAX_REDIRECTS || !/^https?:$/.test(to.protocol) || !mayFollow(new URL(url), to))
      return `it redirects to ${to}`
    response = await fetch(to, options)
  }
  const isPage = !/\.html?$/.test(path) && response.headers.get('content-type')?.startsWith('text/html')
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
  // Written atomically, so that an interrupted run leaves no partial file.
  writeAtomically(path, Buffer.concat(chunks))
  return undefined
}
