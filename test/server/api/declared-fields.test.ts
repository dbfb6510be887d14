import { beforeAll, expect, test } from 'vitest'
import { submitForm } from '../../support/editor.ts'
import { apiOf, PASSWORD } from '../../support/instrumented.ts'
import { startSite } from '../../support/site.ts'

const FIELDS = `price: { type: number, required: true, min: 0, label: Price in $$ }
room: { type: text, required: true }
speakers: { type: list, of: { type: group, of: { mail: email } } }
summary: { type: text, max: 10 }
`
let site, api, old
beforeAll(async () => {
  site = await startSite(
    { 'partials/layout.html': '{{title}} {{price ?? ""}}{{body}}', 'pages/index.html': 'Home' },
    { vars: { ADMIN_PASSWORD: PASSWORD } },
  )
  api = apiOf(site.fetch)
  old = (await api('POST', '/api/posts', { title: 'Old', content: 'A', fields: { price: 'cheap' } })).body
  await site.deploy({
    'pages/blog/_fields.yaml': FIELDS,
    'pages/blog/_defaults.yaml': 'room: A',
    'partials/layout.html': '{{title}} {{price}}<% each speakers as one %>{{one.mail}}<%/ each %>{{body}}',
  })
})

const create = (more) => api('POST', '/api/posts', { title: 'Talk', content: 'A', ...more })

test.each([
  [{}, ['fields.price']],
  [{ fields: { price: -1, speakers: [{ mail: 'ada' }] } }, ['fields.price', 'fields.speakers.0.mail']],
  [{ fields: { price: 1 }, summary: 'Far too long' }, ['summary']],
  [{ fields: { price: 'free' }, draft: true }, ['fields.price']],
])('%j is a 422 that names %j', async (more, names) => {
  const { status, body } = await create(more)
  expect([status, body.errors.map(({ field }) => field)]).toEqual([422, names])
})

test("the editor's refusal names each field by its label", async () => {
  const typed = { title: 'Talk', content: 'A', summary: 'Far too long', 'value.speakers.0.mail': 'ada' }
  const page = await submitForm(site, '/admin/posts', { ...typed, newName: '', action: 'publish' })
  expect(page.all('p').find(({ attributes }) => attributes.role === 'alert').text).toMatch(
    /^Price in \$\$: is required\. Mail: must [^.:]+\. Summary: must [^.:]+\.$/,
  )
})

test('values are stored as their types, and other keys as they are', async () => {
  const { body } = await create({ fields: { price: '12.50', other: '007' } })
  expect(body.fields).toEqual({ price: 12.5, other: '007' })
  expect(await site.text('/blog/talk')).toContain('Talk 12.5')
})

test('a draft may lack a required field until it is published', async () => {
  const { body } = await create({ slug: 'draft', draft: true })
  expect((await api('PATCH', `/api/posts/${body.id}`, { draft: false })).status).toBe(422)
})

test('a post from before the declaration shows, and can be unpublished and deleted as it is', async () => {
  const path = `/api/posts/${old.id}`
  expect(await site.text('/blog/old')).toContain('Old cheap')
  expect((await api('PATCH', path, { title: 'New' })).status).toBe(422)
  expect((await api('PATCH', path, { draft: true })).status).toBe(200)
  expect((await api('DELETE', path)).status).toBeLessThan(300)
})
