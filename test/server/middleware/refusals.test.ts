import { createHmac, generateKeyPairSync, sign } from 'node:crypto'
import { beforeAll, describe, expect, test } from 'vitest'
import { BASIC, PASSWORD } from '../../support/instrumented.ts'
import { BLOG } from '../../support/samples/blog.ts'
import { startSite, workerWith } from '../../support/site.ts'

const SECRET = 'a secret'
const { privateKey, publicKey } = generateKeyPairSync('ed25519')
const KEY = publicKey.export({ format: 'jwk' })
const VARS = {
  ADMIN_PASSWORD: PASSWORD,
  WEBHOOK_SECRET: SECRET,
  JWT_SECRET: SECRET,
  JWT_ISSUER: 'us',
  JWT_AUDIENCE: 'site',
  JWKS_URL: 'https://keys.example.test/',
}
const OWN_ROUTES = `app.onError((_, c) => c.text('ours', 500))
  app.post('/hooks/echo', selvedge.webhook({ handle: (payload) => Response.json(payload) }))
  app.post('/hooks/shut', selvedge.webhook({ secret: () => undefined, handle() {} }))
  app.post('/hooks/broken', selvedge.webhook({ handle() { throw new Error('broken') } }))`

let site
beforeAll(async () => {
  const keys = [
    { ...KEY, kid: 'one' },
    { ...KEY, kid: 'other', alg: 'ES256' },
  ]
  site = await startSite(
    { ...BLOG, 'src/worker.ts': workerWith(OWN_ROUTES) },
    { vars: VARS, outbound: () => Response.json({ keys }) },
  )
})

const post = (body, headers) => ({ method: 'POST', body, headers })
const signed = (body, headers) =>
  post(body, {
    'x-hub-signature-256': `sha256=${createHmac('sha256', SECRET).update(body).digest('hex')}`,
    ...headers,
  })
const JSON_BODY = { ...BASIC, 'content-type': 'application/json' }
const FORM = { 'content-type': 'application/x-www-form-urlencoded' }

test.each([
  [400, 'Bad Request', '/api/posts', post('{', JSON_BODY)],
  [401, 'Unauthorized', '/api/posts', {}],
  [404, 'Not Found', '/api/posts/99', { headers: BASIC }],
  [405, 'Method Not Allowed', '/api/posts', { method: 'DELETE', headers: BASIC }],
  [415, 'Unsupported Media Type', '/api/posts', post('a', BASIC)],
  [422, 'Unprocessable Content', '/api/posts', post('{}', JSON_BODY)],
  // These pass the site's own onError, and keep their status.
  [400, 'Bad Request', '/hooks/echo', signed('{')],
  [401, 'Unauthorized', '/hooks/echo', post('{}')],
  [413, 'Content Too Large', '/hooks/echo', signed(' '.repeat(1024 * 1024 + 1))],
])('a %i is titled "%s" at %s', async (status, title, path, init) => {
  const response = await site.fetch(path, init)
  expect([response.status, await response.json()]).toMatchObject([status, { title, status }])
})

test.each([
  ['/api/posts', {}, /Bearer/],
  ['/admin', {}, /^Basic/],
  ['/hooks/events', post('{}'), /^HMAC/],
  ['/hooks/events', post('{}', { 'x-hub-signature-256': 'sha256=0' }), /^HMAC/],
  ['/hooks/events', post('{}', { 'webhook-signature': 'v1,AAAA' }), /^HMAC/],
  ['/hooks/shut', signed('{}'), /^HMAC/],
  ['/admin/login', post('password=wrong', FORM), /^Form/],
])('a 401 at %s names a way in (%#)', async (path, init, scheme) => {
  const response = await site.fetch(path, init)
  await response.arrayBuffer()
  expect([response.status, response.headers.get('www-authenticate')]).toEqual([
    401,
    expect.stringMatching(scheme),
  ])
})

describe('a webhook', () => {
  test("leaves a handler's own failure to the site's onError", async () => {
    expect(await site.text('/hooks/broken', signed('{}'))).toBe('ours')
  })

  test("takes GitHub's form, and bare JSON that is labelled as a form", async () => {
    const json = JSON.stringify({ text: 'a + b &payload=1 100% 🙂' })
    for (const body of [new URLSearchParams({ payload: json }).toString(), json])
      expect(await site.text('/hooks/echo', signed(body, FORM))).toBe(json)
    expect(await site.status('/hooks/echo', signed('payload=%7B', FORM))).toBe(400)
  })

  test("answers GitHub's ping if it is signed, and handles nothing", async () => {
    const ping = { 'x-github-event': 'ping' }
    for (const path of ['/hooks/events', '/hooks/broken']) {
      expect(await site.text(path, signed('{"zen":"Hi"}', ping))).toBe('{"status":"pong"}')
      expect(await site.status(path, signed('payload=%7B%7D', { ...ping, ...FORM }))).toBe(200)
      expect(await site.status(path, post('{"zen":"Hi"}', ping))).toBe(401)
    }
  })
})

describe('a JWT', () => {
  function jwt(header, claims, secret = SECRET) {
    const parts = [
      { alg: 'HS256', ...header },
      { iss: 'us', aud: 'site', exp: 2 ** 33, ...claims },
    ]
    const text = parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.')
    const signature =
      header.alg === 'EdDSA'
        ? sign(null, Buffer.from(text), privateKey)
        : createHmac('sha256', secret).update(text).digest()
    return `${text}.${signature.toString('base64url')}`
  }
  const send = (token) => site.fetch('/api/posts', { headers: { authorization: `Bearer ${token}` } })

  test.each([undefined, 'JWT', 'at+jwt', 'application/at+JWT'])('of type %s is accepted', async (typ) => {
    for (const key of [{}, { alg: 'EdDSA', kid: 'one' }])
      expect((await send(jwt({ typ, ...key }))).status).toBe(200)
  })

  test.each([
    ['"typ"', jwt({ typ: 'logout+jwt' })],
    ['"alg" is none', jwt({ alg: 'HS512' })],
    ['"alg" is not that of its key', jwt({ alg: 'EdDSA', kid: 'other' })],
    ['no "kid"', jwt({ alg: 'EdDSA' })],
    ['no key with', jwt({ alg: 'EdDSA', kid: 'two' })],
    ['"exp" has passed', jwt({}, { exp: 1 })],
    ['no "exp"', jwt({}, { exp: undefined })],
    ['"nbf"', jwt({}, { nbf: 2 ** 32 })],
    ['"iss"', jwt({}, { iss: 'them' })],
    ['"aud" is another', jwt({}, { aud: 'other' })],
    ['no "aud"', jwt({}, { aud: undefined })],
    ['signature', jwt({}, {}, 'another secret')],
    ['well-formed', 'one.two'],
    ['revoked', `slv_${'0'.repeat(64)}`],
  ])('is refused with a reason in the log, and the token is not there: %s', async (reason, token) => {
    const response = await send(token)
    const id = response.headers.get('x-request-id')
    expect([response.status, (await response.json()).detail]).toEqual([
      401,
      expect.not.stringContaining(reason),
    ])
    await expect
      .poll(() => JSON.parse(site.logs.find((line) => line.includes(id)) ?? '{}').reason)
      .toContain(reason)
    expect(site.logs.join()).not.toContain(token.split('.').at(-1))
  })
})

test('the password alone logs in, until the site has a user name', async () => {
  const logIn = (fields) =>
    site.status('/admin/login', post(new URLSearchParams({ password: PASSWORD, ...fields })))
  const attempts = () => Promise.all([{}, { username: '' }, { username: 'ada' }].map(logIn))
  expect(await site.text('/admin/login')).toMatch(/value="admin".*type="password"[^>]* autofocus/s)
  expect(await attempts()).toEqual([303, 303, 401])
  await site.deploy({}, { vars: { ...VARS, ADMIN_USER: 'ada' } })
  expect(await site.text('/admin/login')).toMatch(/name="username" value=""[^>]* autofocus/)
  expect(await attempts()).toEqual([401, 401, 303])
})
