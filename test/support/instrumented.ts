import { expect } from 'vitest'

export const PASSWORD = 'correct horse'
export const BASIC = { authorization: `Basic ${btoa(`admin:${PASSWORD}`)}` }

/** For `instrumentedWorker`. Only a request that runs the chain asks Hono for its path, so this needs no middleware. */
export const COUNT_CHAINS = `probe.chains ??= 0
  const { getPath } = app
  app.getPath = (...args) => { probe.chains++; return getPath(...args) }`

/**
 * A Worker entry whose bindings are the real ones, wrapped to count calls and inject faults. A test steers it
 * through `probe`, a global that loaders can read too. `CACHE_NAME` gives it a Cache API of its own.
 * A request with the header `x-elsewhere` goes to another isolate.
 */
export function instrumentedWorker(code = '') {
  return `import * as selvedge from 'selvedge'
import bundle from '../.selvedge/bundle.js'

const probe = (globalThis.probe = { skew: 0, pending: 0, loads: 0, queries: 0, versionReads: 0, rows: 0, puts: 0, matches: 0, value: 'one' })
const realNow = Date.now
Date.now = () => realNow() + probe.skew
probe.pass = async (gate) => { while (probe[gate]) await scheduler.wait(5) }

function start() {
  const app = selvedge.createSite(bundle)
  ${code}
  return app
}
let app = start()

function watchDatabase(db) {
  const run = async (statements) => {
    probe.queries++
    if (statements.some(({ sql }) => sql.includes('WHERE version >'))) probe.versionReads++
    if (probe.dbDown) throw new Error('D1_ERROR: injected')
    const failing = probe.breakBump && statements.some(({ sql }) => sql.includes('INTO selvedge_tag_versions')) ? [db.prepare('SELECT * FROM injected')] : []
    const results = await db.batch([...statements.map(({ real }) => real), ...failing])
    for (const { meta } of results) probe.rows += meta.rows_read
    if (statements.some(({ sql }) => sql.startsWith('SELECT') && sql.includes('FROM selvedge_listing'))) {
      probe.hasListed = true
      await probe.pass('holdLists')
    }
    return results
  }
  const wrap = (sql, real) => {
    const all = async () => (await run([{ sql, real }]))[0]
    const first = async (column) => (await all()).results.map((row) => (column ? row[column] : row))[0] ?? null
    return { sql, real, bind: (...values) => wrap(sql, real.bind(...values)), all, run: all, first }
  }
  return { prepare: (sql) => wrap(sql, db.prepare(sql)), batch: run }
}

let watched
function watch(env) {
  const real = caches.default
  const call = (method, counter) => async (...args) => {
    probe[counter]++
    if (probe.cacheDown) throw new Error('injected')
    if (method === 'put' && probe.cacheForgets) return
    return (env.CACHE_NAME ? await caches.open(env.CACHE_NAME) : real)[method](...args)
  }
  Object.defineProperty(caches, 'default', { value: { match: call('match', 'matches'), put: call('put', 'puts'), delete: call('delete', 'puts') } })
  return { ...env, DB: env.DB && watchDatabase(env.DB) }
}

export default {
  async fetch(request, env, context) {
    watched ??= watch(env)
    if (request.url.endsWith('/_probe')) {
      const { newIsolate, advance = 0, ...changes } = await request.json()
      Object.assign(probe, changes, { skew: probe.skew + advance * 1000 })
      if (newIsolate) app = start()
      return Response.json(probe)
    }
    const leaving = request.headers.get('x-leave')
    const waitUntil = (work) => {
      if (leaving === 'cut off') return
      probe.pending++
      context.waitUntil(work.finally(() => probe.pending--))
    }
    const response = (request.headers.has('x-elsewhere') ? start() : app).fetch(request, watched, { waitUntil })
    return leaving ? Promise.race([response, scheduler.wait(100).then(() => new Response(null, { status: 499 }))]) : response
  },
}`
}

/** Talks to one instrumented Worker. */
export function clientOf(fetch) {
  const probe = async (changes = {}) =>
    (await fetch('/_probe', { method: 'POST', body: JSON.stringify(changes) })).json()
  const until = (key, value) =>
    expect.poll(async () => (await probe())[key], { timeout: 20_000, interval: 5 }).toBe(value)
  return {
    probe,
    until,
    /** Waits for the work in `waitUntil`. */
    settle: () => until('pending', 0),
    /** The cache state and the body, or the status if that is not 200. */
    async see(path, init) {
      const response = await fetch(path, init)
      const body = await response.text()
      return response.status === 200 ? `${response.headers.get('x-cache')} ${body}` : String(response.status)
    },
    api: apiOf(fetch),
  }
}

export function apiOf(fetch) {
  return async (method, path, body, headers = {}) => {
    const init = {
      method,
      headers: { ...BASIC, 'content-type': 'application/json', ...headers },
      body: body && JSON.stringify(body),
    }
    const response = await fetch(path, init)
    const text = await response.text()
    return {
      status: response.status,
      headers: response.headers,
      body: /json/.test(response.headers.get('content-type')) ? JSON.parse(text) : text,
    }
  }
}
