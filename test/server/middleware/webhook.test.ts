import { createHmac } from 'node:crypto'
import { beforeAll, expect, test } from 'vitest'
import { clientOf, instrumentedWorker } from '../../support/instrumented.ts'
import { startSite } from '../../support/site.ts'

const KEY = Buffer.from('thirty-two bytes of test secret!')
const SECRET = `whsec_${KEY.toString('base64')}`
const BODY = '{ "events" :[ {"type":"purge",\t"tags":["weather"], "n":1.0, "u":"a\\/b 🙂"} ] }\n'

const github = (body, id) => ({
  'x-hub-signature-256': `sha256=${createHmac('sha256', SECRET).update(body).digest('hex')}`,
  ...(id && { 'x-github-delivery': id }),
})
function standard(body, id, age = 0) {
  const timestamp = String(Math.floor(Date.now() / 1000) - age)
  const signature = createHmac('sha256', KEY).update(`${id}.${timestamp}.${body}`).digest('base64')
  return { 'webhook-id': id, 'webhook-timestamp': timestamp, 'webhook-signature': `v1,AAAA v1,${signature}` }
}

let site
let client
beforeAll(async () => {
  const own = `app.post('/hooks/own', selvedge.webhook({ async handle(payload, c) {
    probe.handled = (probe.handled ?? 0) + 1
    await probe.pass('holdHook')
    if (probe.hookFails) throw new Error('failed')
    await selvedge.purge(c, ['weather'])
  } }))`
  const files = {
    'src/worker.ts': instrumentedWorker(own),
    'pages/weather.html': '{{n}}',
    'pages/weather.data.ts':
      "export default { maxAge: 1000, tags: ['weather'], load: () => ({ n: ++probe.loads }) }",
    'site.yaml': 'cache: { maxAge: 1000 }',
  }
  site = await startSite(files, { vars: { WEBHOOK_SECRET: SECRET } })
  client = clientOf(site.fetch)
})

const deliver = (headers, body = BODY, path = '/hooks/events') =>
  site.status(path, { method: 'POST', headers, body })

test.each([github, standard])(
  'a signature is checked on the raw bytes, and a redelivery is handled once (%#)',
  async (signed) => {
    const before = Number(await site.text('/weather'))
    const headers = signed(BODY, `id-${signed.name}`)
    expect([
      await deliver(headers, BODY.replace('1.0', '1.1')),
      await deliver(headers, BODY.trim()),
      await deliver({}),
    ]).toEqual([401, 401, 401])
    expect(await client.see('/weather')).toBe(`HIT ${before}`)
    expect([await deliver(headers), await client.see('/weather')]).toEqual([200, `MISS ${before + 1}`])
    expect([await deliver(headers), await client.see('/weather')]).toEqual([200, `HIT ${before + 1}`])
  },
)

test('a delivery with no id is handled each time', async () => {
  for (const _ of [1, 2])
    expect([await deliver(github(BODY)), await client.see('/weather')]).toEqual([
      200,
      expect.stringMatching(/^MISS/),
    ])
})

test('a delivery from outside the replay window is refused', async () => {
  expect([await deliver(standard(BODY, 'old', 400)), await deliver(standard(BODY, 'early', -400))]).toEqual([
    401, 401,
  ])
})

test('a body of the wrong shape is told the right one', async () => {
  const body = '{"events":[{"type":"flush","tags":[]}]}'
  const response = await site.fetch('/hooks/events', { method: 'POST', headers: github(body), body })
  expect(await response.json()).toMatchObject({
    status: 422,
    detail: expect.stringContaining('{"events":[{"type":"purge","tags":["weather"]}]}'),
    errors: [{ field: 'events.0.type' }, { field: 'events.0.tags' }],
  })
  expect(await deliver(github('{'), '{')).toBe(400)
})

test("a site's own hook can be retried after it fails, and does not run twice at once", async () => {
  const send = () => deliver(github(BODY, 'own'), BODY, '/hooks/own')
  await site.text('/weather')
  await client.probe({ hookFails: true })
  expect(await send()).toBe(500)
  await client.probe({ hookFails: false, holdHook: true })
  const retry = send()
  await client.until('handled', 2)
  expect(await send()).toBe(409)
  await client.probe({ holdHook: false })
  expect([await retry, await send(), (await client.probe()).handled]).toEqual([200, 200, 2])
  expect(await client.see('/weather')).toMatch(/^MISS/)
})
