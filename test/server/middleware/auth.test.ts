import { sign } from 'hono/jwt'
import { beforeAll, describe, expect, test } from 'vitest'
import { BASIC, clientOf, instrumentedWorker, PASSWORD } from '../../support/instrumented.ts'
import { BLOG } from '../../support/samples/blog.ts'
import { ORIGIN, startSite } from '../../support/site.ts'

const FILES = {
  ...BLOG,
  'src/worker.ts': instrumentedWorker(`app.use('/members/*', selvedge.requireAuth())
    app.get('/members/me', (c) => c.json(c.get('identity')))
    app.get('/readers', selvedge.requireAuth({ audience: 'readers' }), (c) => c.text('in'))
    app.use('/admin/login', (c, next) => { c.header('set-cookie', 'theirs=1'); return next() })
    app.get('/jwt-only', selvedge.requireAuth({ allow: ['jwt'] }), (c) => c.text('in'))`),
  'pages/admin/report.html': 'classified',
  'pages/admin/me.html': '{{name}}',
  'pages/admin/me.data.ts': "export default { cache: false, load: ({ c }) => c.get('identity') }",
  'pages/members/page.html': 'classified',
}
const JWT_SECRET = 'a secret'
const VARS = {
  ADMIN_PASSWORD: PASSWORD,
  JWT_SECRET,
  JWT_ISSUER: 'us',
  JWT_AUDIENCE: 'site',
  JWKS_URL: 'https://keys.example.test/',
}

const API = [
  'GET /api/posts',
  'POST /api/posts',
  'POST /api/media',
  'GET /members/page',
  'POST /api/posts/1/restore',
  'GET /api/posts/1/revisions',
  'GET /api/posts/1/revisions/1',
]
API.push(...['GET', 'PUT', 'PATCH', 'DELETE'].map((method) => `${method} /api/posts/1`))
const ADMIN = [
  '',
  '/report',
  '/posts/new',
  '/posts/1',
  '/media',
  '/tokens',
  '/cache',
  '/cache/stats',
  '/unknown',
].map((path) => `GET /admin${path}`)
ADMIN.push(
  ...[
    '/posts',
    '/posts/1?_method=PUT',
    '/posts/1?_method=DELETE',
    '/posts/1/restore',
    '/media',
    '/tokens',
    '/tokens/1?_method=DELETE',
    '/cache/refresh',
  ].map((path) => `POST /admin${path}`),
)

const basic = (user, password) => ({ authorization: `Basic ${btoa(`${user}:${password}`)}` })
const bearer = (token) => ({ authorization: `Bearer ${token}` })
const claims = (changes = {}) => ({
  sub: 'ada',
  iss: 'us',
  aud: 'site',
  exp: Math.floor(Date.now() / 1000) + 1e8,
  ...changes,
})
const jwt = async (changes, key = JWT_SECRET, alg = 'HS256') => bearer(await sign(claims(changes), key, alg))

async function keyPair(kid) {
  const pair = await crypto.subtle.generateKey({ name: 'ECDSA', namedCurve: 'P-256' }, true, [
    'sign',
    'verify',
  ])
  const [privateKey, publicKey] = await Promise.all(
    [pair.privateKey, pair.publicKey].map(async (key) => ({
      ...(await crypto.subtle.exportKey('jwk', key)),
      kid,
      alg: 'ES256',
    })),
  )
  return { privateKey, publicKey }
}

let site
let client
const jwks = { keys: [], fetches: 0 }
beforeAll(async () => {
  const outbound = () => {
    jwks.fetches++
    return Response.json(jwks)
  }
  site = await startSite(FILES, { vars: VARS, outbound })
  client = clientOf(site.fetch)
})

const logIn = (on, password = PASSWORD, headers = {}) =>
  on.fetch('/admin/login', {
    method: 'POST',
    headers,
    body: new URLSearchParams({ username: 'admin', password }),
  })
const session = async (on = site) => ({
  cookie: (await logIn(on)).headers.get('set-cookie').split(';')[0],
  origin: ORIGIN,
})
const newToken = async () => (await client.api('POST', '/admin/tokens', { name: 'robot' })).body

/** The routes that did not answer 401. */
async function admitting(routes, headers, on = site) {
  const statuses = await Promise.all(
    routes.map((route) => on.status(route.split(' ')[1], { method: route.split(' ')[0], headers })),
  )
  return routes.filter((_, index) => statuses[index] !== 401)
}

describe('every protected route', () => {
  test.each(
    Object.entries({
      'no credentials': () => ({}),
      'a wrong password': () => basic('admin', 'wrong'),
      'a wrong user': () => basic('root', PASSWORD),
      'an empty login': () => basic('', ''),
      'a garbled header': () => ({ authorization: 'Basic !' }),
      'the password as a token': () => bearer(PASSWORD.replace(' ', '')),
      'an unknown token': () => bearer(`slv_${'0'.repeat(64)}`),
      'a revoked token': async () => {
        const { id, token } = await newToken()
        await client.api('DELETE', `/admin/tokens/${id}`)
        return bearer(token)
      },
      'an expired JWT': () => jwt({ exp: 1 }),
      'a JWT with no expiry': () => jwt({ exp: undefined }),
      'a JWT of another issuer': () => jwt({ iss: 'them' }),
      'a JWT for another audience': () => jwt({ aud: 'other' }),
      'a JWT under another secret': () => jwt({}, 'guess'),
      'a JWT of another algorithm': () => jwt({}, JWT_SECRET, 'HS512'),
      'an unsigned JWT': () =>
        bearer(
          `${[{ alg: 'none' }, claims()].map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.')}.`,
        ),
      'a made-up session': () => ({ cookie: 'selvedge_session=abc', origin: ORIGIN }),
      'an expired session': async () => {
        const headers = await session()
        await client.probe({ advance: 15 * 86_400 })
        return headers
      },
      'a session that logged out': async () => {
        const headers = await session()
        await site.status('/admin/logout', { method: 'POST', headers })
        return headers
      },
    }),
  )('refuses %s', async (_, credentials) => {
    expect(await admitting([...API, ...ADMIN], await credentials())).toEqual([])
  })

  test('admits only the credentials that are meant for it', async () => {
    const all = [...API, ...ADMIN]
    expect(await admitting(all, BASIC)).toEqual(all)
    expect(await admitting(all, bearer((await newToken()).token))).toEqual(API)
    expect(await admitting([...all, 'GET /jwt-only'], await jwt())).toEqual([...API, 'GET /jwt-only'])
    expect(await admitting(all, await session())).toEqual(ADMIN)
    expect(await admitting(['GET /jwt-only'], BASIC)).toEqual([])
    expect(await admitting([...all, 'GET /readers'], await jwt({ aud: 'readers' }))).toEqual(['GET /readers'])
    expect(await site.text('/admin/me', { headers: BASIC })).toBe('admin')
  })

  test('is shut once its secret is changed, emptied or unset', async () => {
    const own = await startSite(FILES, { vars: { ADMIN_PASSWORD: PASSWORD } })
    const before = await session(own)
    const attempts = [
      before,
      BASIC,
      basic('admin', ''),
      basic('admin', 'undefined'),
      await jwt({}, 'undefined'),
      await jwt({}, ' '),
    ]
    for (const vars of [
      { ADMIN_PASSWORD: 'changed' },
      { ADMIN_PASSWORD: '', JWT_SECRET: ' ', JWKS_URL: '', WEBHOOK_SECRET: '' },
      {},
    ]) {
      await own.deploy({}, { vars })
      for (const headers of attempts)
        expect(await admitting([...API, ...ADMIN, 'POST /hooks/events'], headers, own)).toEqual([])
      expect((await logIn(own, '')).status).toBe(401)
    }
  })
})

test('no spelling of a path reaches a protected page or a draft, and none is left in a cache', async () => {
  const { id, url } = (
    await client.api('POST', '/api/posts', { title: 'classified', content: 'classified', draft: true })
  ).body
  await client.probe({ puts: 0 })
  const report = await site.fetch('/admin/report', { headers: BASIC })
  expect([await report.text(), report.headers.get('cache-control'), (await client.probe()).puts]).toEqual([
    'classified',
    'private, no-store',
    0,
  ])
  for (const _ of [1, 2, 3]) await site.text('/members/page', { headers: BASIC })
  expect((await site.fetch('/members/page', { headers: BASIC })).headers.get('cache-control')).toBe(
    'private, no-store',
  )

  for (const path of ['/admin/report', '/members/page', `/api/posts/${id}`, url]) {
    const encoded = path.replace(/[a-z]/g, (letter) => `%${letter.charCodeAt(0).toString(16)}`)
    const spellings = [
      path,
      `${path}/`,
      `/${path}`,
      path.toUpperCase(),
      encoded,
      encodeURI(encoded),
      `/${path.slice(1).replace('/', '%2F')}`,
      path.replace(/\b\//, '//'),
    ]
    spellings.push(
      `/static/..%2f${path}`,
      `${path}.html`,
      `${path}%00`,
      `${path}%0A`,
      `${path};a`,
      `/%09${path}`,
      `${path}?_method=GET`,
    )
    for (const spelling of spellings) {
      const response = await site.fetch(spelling)
      const body =
        response.status === 301 ? await site.text(response.headers.get('location')) : await response.text()
      expect([spelling, body.includes('classified')]).toEqual([spelling, false])
    }
  }
  for (const path of ['/', '/feed.xml', '/sitemap.xml'])
    expect(await site.text(path)).not.toMatch(/classified|admin/)
})

test('a token is stored as a hash, names its holder, and records its use', async () => {
  const { id, token } = await newToken()
  expect(JSON.parse(await site.text('/members/me', { headers: bearer(token) }))).toEqual({
    method: 'token',
    name: 'robot',
  })
  await client.settle()
  const row = await (await site.miniflare.getD1Database('DB'))
    .prepare('SELECT * FROM selvedge_tokens WHERE id = ?')
    .bind(id)
    .first()
  expect(row.last_seen_at).toBeGreaterThan(0)
  expect(JSON.stringify(row) + (await site.text('/admin/tokens', { headers: BASIC }))).not.toContain(
    token.slice(4),
  )
})

test('JWKS keys are cached, and fetched again for a new key id at a bounded rate', async () => {
  const [first, second] = await Promise.all([keyPair('1'), keyPair('2')])
  const statusWith = async ({ privateKey }) =>
    site.status('/members/me', { headers: await jwt({}, privateKey) })
  jwks.keys = [first.publicKey]
  expect([
    await statusWith(first),
    await statusWith(first),
    await statusWith(second),
    await statusWith(second),
    jwks.fetches,
  ]).toEqual([200, 200, 401, 401, 1])
  jwks.keys = [second.publicKey]
  await client.probe({ advance: 31 })
  expect([await statusWith(second), await statusWith(first), jwks.fetches]).toEqual([200, 401, 2])
})

test("another site's form is refused, whatever the browser sends with it", async () => {
  const { cookie } = await session()
  const post = (path, headers) =>
    site.status(path, { method: 'POST', headers, body: new URLSearchParams({ name: 'x' }) })
  const foreign = [
    { origin: 'https://evil.example.test' },
    { origin: 'null' },
    { 'sec-fetch-site': 'same-site' },
  ]
  for (const from of foreign) {
    expect([
      await post('/admin/tokens', { cookie, ...from }),
      await post('/api/posts/1/restore', { ...BASIC, ...from }),
      await post('/admin/login', from),
    ]).toEqual([403, 403, 403])
  }
  expect([
    await post('/admin/tokens', { cookie }),
    await post('/admin/tokens', { cookie, origin: ORIGIN }),
  ]).toEqual([403, 200])
})

test('a login leads back only into the admin, with a cookie that scripts cannot read', async () => {
  const body = (next) => new URLSearchParams({ username: 'admin', password: PASSWORD, next })
  const answers = await Promise.all(
    ['/admin/media?skip=1', '//example.org/', '/admin/../x'].map((next) =>
      site.fetch('/admin/login', { method: 'POST', body: body(next) }),
    ),
  )
  expect(answers.map(({ headers }) => headers.get('location'))).toEqual([
    '/admin/media?skip=1',
    '/admin',
    '/admin',
  ])
  expect(answers[0].headers.get('set-cookie')).toMatch(/Path=\/admin; HttpOnly; Secure; SameSite=Lax/)
})

test('guessing locks that client out, the right password included', async () => {
  const RATE_LIMIT = { type: 'rate-limit', namespace: '1', simple: { limit: 3, period: 60 } }
  const own = await startSite(FILES, { vars: { ADMIN_PASSWORD: PASSWORD, RATE_LIMIT } })
  const from = (address, login) =>
    own.status('/api/posts', { headers: { ...login, 'cf-connecting-ip': address } })
  for (let count = 0; count < 6; count++) expect(await from('2001:db8::1', BASIC)).toBe(200)
  // Enough to pass the limit even if the window turns over on the way.
  const statuses = []
  for (let count = 0; count < 8; count++)
    statuses.push(await from(`2001:db8::${count}`, basic('admin', `guess ${count}`)))
  expect([
    statuses[0],
    statuses.at(-1),
    await from('2001:db8::1', BASIC),
    await from('192.0.2.1', BASIC),
  ]).toEqual([401, 429, 429, 200])
  await clientOf(own.fetch).probe({ advance: 61 })
  expect(await from('2001:db8::1', BASIC)).toBe(200)
})
