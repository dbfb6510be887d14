import { existsSync, readFileSync } from 'node:fs'
import { join, posix } from 'node:path'
import type { BodyVolume } from '../content/catalog.ts'
import type { OutputFile } from './context.ts'
import { digest } from './files.ts'

const MAX_VOLUMES = 24
/** An asset may have 25 MiB. */
const MAX_VOLUME_BYTES = 20 * 1024 * 1024

export type SizedFile = [file: OutputFile, bytes: number]

/**
 * A page that shows a few bodies reads small files, but a request may make only so many fetches. So a large
 * site has its body files a second time, joined into a few volumes. `folder` is where the last build put its own.
 */
export function bindVolumes(
  parts: SizedFile[],
  folder: string,
): { volumes: BodyVolume[]; files: OutputFile[] } {
  const volumes: BodyVolume[] = []
  const files: OutputFile[] = []
  let first = 0
  for (const run of parts.length > MAX_VOLUMES ? runsOf(parts) : []) {
    const paths = run.map(([{ path }]) => path)
    const name = digest(...paths)
    const offsets = [0]
    for (const [, bytes] of run) offsets.push((offsets.at(-1) ?? 0) + bytes)
    const contents = existsSync(join(folder, name))
      ? { copyOf: join(folder, name) }
      : { contents: Buffer.concat(run.map(([file]) => bytesOf(file))) }
    files.push({ path: `${posix.dirname(paths[0] ?? '')}/${name}`, contentAddressed: true, ...contents })
    volumes.push([name, first, offsets])
    first += run.length
  }
  return { volumes, files }
}

/** Counted from the oldest, by a power of two, so that a new post seldom changes more than one volume. */
function runsOf(parts: SizedFile[]): SizedFile[][] {
  const length = 2 ** Math.ceil(Math.log2(parts.length / MAX_VOLUMES))
  const runs: SizedFile[][] = []
  let bytes = 0
  for (const part of parts.toReversed()) {
    bytes += part[1]
    const run = runs[0]
    if (run && run.length < length && bytes <= MAX_VOLUME_BYTES) {
      run.unshift(part)
    } else {
      runs.unshift([part])
      bytes = part[1]
    }
  }
  return runs
}

function bytesOf(file: OutputFile): Buffer {
  return 'contents' in file ? Buffer.from(file.contents) : readFileSync(file.copyOf)
}
