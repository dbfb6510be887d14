import { createExecutionContext, waitOnExecutionContext } from 'cloudflare:test'
import { env } from 'cloudflare:workers'
import { Hono } from 'hono'
import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { type MediaExtension, mediaKey, mediaName } from '../../../src/core/urls/media.ts'
import type { Bindings, SiteEnv } from '../../../src/server/env.ts'
import { serveMedia } from '../../../src/server/media/serve.ts'

const bucket = (env as { MEDIA: R2Bucket }).MEDIA
const app = new Hono<SiteEnv>().get('/media/*', async (c) => (await serveMedia(c)) ?? c.notFound())

/** The build's private assets. test/server/media/site.test.ts has the real binding. */
const bundled = new Map<string, string>()
const ASSETS = {
  async fetch(url: URL) {
    const body = bundled.get(url.pathname)
    return new Response(body, { status: body ? 200 : 404 })
  },
} as Fetcher

async function newImage(extension: MediaExtension = 'jpg'): Promise<{ name: string; body: string }> {
  const body = crypto.randomUUID()
  const name = await mediaName(new TextEncoder().encode(body), extension)
  bundled.set(`/_selvedge/media/${name}`, body)
  return { name, body }
}

async function get(name: string, init: RequestInit = {}, bindings: Partial<Bindings> = {}) {
  const context = createExecutionContext()
  const response = await app.request(
    `https://site.test/media/${name}`,
    init,
    { ASSETS, MEDIA: bucket, ...bindings },
    context,
  )
  const body = new TextDecoder().decode(await response.arrayBuffer())
  await waitOnExecutionContext(context)
  return { status: response.status, headers: Object.fromEntries(response.headers), body }
}

function bucketWith(
  faults: Partial<Record<'get' | 'put', (...args: never[]) => Promise<unknown>>>,
): Partial<Bindings> {
  const real = { get: bucket.get.bind(bucket), put: bucket.put.bind(bucket), head: bucket.head.bind(bucket) }
  return { MEDIA: { ...real, ...faults } as R2Bucket }
}

const outage = (): Promise<never> => Promise.reject(new Error('R2 is down'))
let logged: string[]
beforeEach(() => {
  logged = []
  vi.spyOn(console, 'error').mockImplementation((line) => logged.push(line))
})
afterEach(() => vi.restoreAllMocks())

test('the first request copies an image into R2, and the next comes from the cache', async () => {
  const { name, body } = await newImage()
  const first = await get(name)
  expect(first).toMatchObject({
    status: 200,
    body,
    headers: {
      'content-type': 'image/jpeg',
      'content-length': '36',
      'cache-control': 'public, max-age=31536000, immutable',
      'cross-origin-resource-policy': 'cross-origin',
      'access-control-allow-origin': '*',
      etag: `"${name}"`,
    },
  })
  const object = await bucket.get(mediaKey(name))
  expect([await object?.text(), object?.httpMetadata?.contentType]).toEqual([body, 'image/jpeg'])
  bundled.clear()
  expect(await get(`${name}?any=query`, {}, bucketWith({ get: outage }))).toEqual(first)
})

test('an image that only R2 has is served', async () => {
  const { name, body } = await newImage()
  bundled.clear()
  await bucket.put(mediaKey(name), body)
  expect(await get(name)).toMatchObject({ status: 200, body })
})

test.each(['0123456789abcdef0123.jpg', '0123456789abcdef0123.constructor', '..%2Fbodies%2Fa', ''])(
  '"%s" is not found',
  async (name) => expect((await get(name)).status).toBe(404),
)

test('HEAD and If-None-Match send no body', async () => {
  const { name, body } = await newImage()
  expect(await get(name, { method: 'HEAD' })).toMatchObject({ body: '', headers: { 'content-length': '36' } })
  for (const known of [`"${name}"`, `"other", W/"${name}"`, '*']) {
    expect(await get(name, { headers: { 'If-None-Match': known } })).toMatchObject({ status: 304, body: '' })
  }
  expect(await get(name, { headers: { 'If-None-Match': 'not "an etag' } })).toMatchObject({
    status: 200,
    body,
  })
})

test.each([
  [{ Range: 'bytes=2-5' }, 206, 'bytes 2-5/36', 2, 6],
  [{ Range: 'bytes=30-' }, 206, 'bytes 30-35/36', 30, 36],
  [{ Range: 'bytes=-4' }, 206, 'bytes 32-35/36', 32, 36],
  [{ Range: 'bytes=0-999' }, 206, 'bytes 0-35/36', 0, 36],
  [{ Range: 'bytes=36-' }, 416, 'bytes */36', 0, 0],
  [{ Range: 'bytes=-0' }, 416, 'bytes */36', 0, 0],
  [{ Range: 'bytes=5-2' }, 200, undefined, 0, 36],
  [{ Range: 'bytes=0-1,4-5' }, 200, undefined, 0, 36],
  [{ Range: 'bytes=2-5', 'If-Range': '"other"' }, 200, undefined, 0, 36],
])('%j answers %i, cached or not', async (headers, status, range, start, end) => {
  const { name, body } = await newImage()
  for (const response of [await get(name, { headers }), await get(name, { headers })]) {
    expect(response).toMatchObject({ status, body: body.slice(start, end) })
    expect([response.headers['content-range'], response.headers['content-length']]).toEqual([
      range,
      `${end - start}`,
    ])
  }
})

test('many first requests all succeed, though R2 takes one write', async () => {
  const { name, body } = await newImage()
  let writes = 0
  const limited = bucketWith({
    put: (key: string, bytes: ArrayBuffer) =>
      writes++ ? Promise.reject(new Error('429')) : bucket.put(key, bytes),
  })
  const responses = await Promise.all(Array.from({ length: 25 }, () => get(name, {}, limited)))
  expect(responses).toMatchObject(Array(25).fill({ status: 200, body }))
  expect(await bucket.head(mediaKey(name))).not.toBeNull()
  expect(logged).toEqual([])
})

test.each(['get', 'put'])(
  'when %s fails the visitor gets the bundled copy, and a later one stores it',
  async (method) => {
    const { name, body } = await newImage()
    expect(await get(name, {}, bucketWith({ [method]: outage }))).toMatchObject({ status: 200, body })
    expect(logged.map((line) => JSON.parse(line))).toMatchObject([
      { level: 'error', name, error: 'R2 is down' },
    ])
    await get(name)
    expect(await bucket.head(mediaKey(name))).not.toBeNull()
  },
)

test('when R2 fails and there is no bundled copy the answer is 503, not 404', async () => {
  const response = await get('ffffffffffffffffffff.png', {}, bucketWith({ get: outage }))
  expect(response).toMatchObject({ status: 503, headers: { 'cache-control': 'no-store' } })
  expect(logged).toHaveLength(1)
})

test('a site with no bucket serves its bundled images', async () => {
  const { name, body } = await newImage('svg')
  const response = await get(name, {}, { MEDIA: undefined })
  expect(response).toMatchObject({ status: 200, body, headers: { 'content-type': 'image/svg+xml' } })
})
