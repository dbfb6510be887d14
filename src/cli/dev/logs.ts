import type { SourceMap } from 'node:module'
import { WORKER_MODULE } from '../../core/development.ts'

const REQUEST_LOG =
  /^\{"level":"info","event":"request","requestId":"[^"]*","method":"(\w+)","path":"([^"]*)","status":(\d+),(?:"cache":"\w+",)?"ms":(\d+)\}$/

/** Shortens the JSON log line of an ordinary request to `GET / 200 (3 ms)`. */
export function shortenRequestLog(message: string): string {
  return message.replace(REQUEST_LOG, '$1 $2 $3 ($4 ms)')
}

/** Every open tab makes these requests, which would crowd out the site's own. */
export function isLiveReloadLog(line: string): boolean {
  return /^GET \/live-reload(\.js)? 200 \(\d+ ms\)$/.test(line)
}

/** Points the frames of a stack trace at the author's files. */
export function mapStack(text: string, map: SourceMap | undefined): string {
  return text.replace(new RegExp(`${WORKER_MODULE}:(\\d+):(\\d+)`, 'g'), (frame, line, column) => {
    const origin = map?.findOrigin(Number(line), Number(column))
    return origin && 'fileName' in origin
      ? `${origin.fileName}:${origin.lineNumber}:${origin.columnNumber}`
      : frame
  })
}
