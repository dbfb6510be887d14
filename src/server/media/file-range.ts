import { piecesOf, withRange } from './range.ts'

/** By ETag. There are only as many as the deploy has files. */
const measured = new Map<string, number>()

/** Answers a request for part of a file, which the assets binding gives only whole. */
export async function serveFileRange(request: Request, read: () => Promise<Response>): Promise<Response> {
  const whole = await read()
  if (whole.status !== 200 || !whole.body) return whole
  const etag = whole.headers.get('ETag') ?? ''
  const known = whole.headers.get('Content-Length') ?? measured.get(etag)
  if (known !== undefined) return withRange(request, whole, Number(known))

  // The binding need not say how long a file is. Reading it twice costs less than holding it.
  let size = 0
  for await (const piece of piecesOf(whole.body)) size += piece.length
  if (etag) measured.set(etag, size)
  const again = await read()
  return again.status === 200 ? withRange(request, again, size) : again
}
