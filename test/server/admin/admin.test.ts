import { beforeAll, expect, test } from 'vitest'
import { readPage, submitForm } from '../../support/editor.ts'
import { BASIC, clientOf, instrumentedWorker, PASSWORD } from '../../support/instrumented.ts'
import { BLOG } from '../../support/samples/blog.ts'
import { startSite } from '../../support/site.ts'

const TYPED = {
  title: 'A "title" <b>',
  content: '\nLine </textarea> &amp; {{x}}\n\n茶',
  summary: 'Sum',
  tags: 'a, b',
  date: '2020-01-02T03:04',
  slug: '',
}

let site
let client
beforeAll(async () => {
  site = await startSite(
    { ...BLOG, 'src/worker.ts': instrumentedWorker() },
    { vars: { ADMIN_PASSWORD: PASSWORD } },
  )
  client = clientOf(site.fetch)
})

const submit = (path, fields, headers) => submitForm(site, path, fields, headers)

test.each([
  ['an invalid field', { slug: 'a b' }, 422, 'role="alert">Slug: must be letters'],
  ['a file that is no image', { file: new File(['text'], 'a.jpg') }, 415, 'not a JPEG'],
  ['a preview', { action: 'preview' }, 200, '&amp;lt;/textarea&amp;gt; &amp;amp; {{x}}&lt;/p&gt;'],
])('%s keeps the typed text', async (_, changes, status, message) => {
  const page = await submit('/admin/posts', { ...TYPED, action: 'publish', ...changes })
  expect(page).toMatchObject({
    status,
    html: expect.stringContaining(message),
    fields: { ...TYPED, slug: changes.slug ?? '' },
  })
  expect((await client.api('GET', '/api/posts')).body.posts).toEqual([])
})

test.each([16, 40])('a file of %i MiB keeps the typed text', async (mebibytes) => {
  const file = new File([new Uint8Array(mebibytes * 2 ** 20)], 'huge.jpg')
  expect(await submit('/admin/posts', { ...TYPED, file, action: 'publish' })).toMatchObject({
    status: 413,
    fields: TYPED,
  })
})

test('a database that is down keeps the typed text', async () => {
  const cookie = (await submit('/admin/login', { username: 'admin', password: PASSWORD }, {})).headers
    .get('set-cookie')
    .split(';')[0]
  await client.probe({ dbDown: true })
  const pages = [
    await submit('/admin/posts', { ...TYPED, action: 'publish' }),
    await submit('/admin/posts', { ...TYPED, action: 'publish' }, { cookie }),
  ]
  await client.probe({ dbDown: false })
  expect(pages).toMatchObject([1, 2].map(() => ({ status: 503, fields: TYPED })))
})

test('a login that has ended keeps the typed text, through a wrong password too', async () => {
  const login = await submit(
    '/admin/posts',
    { ...TYPED, action: 'publish' },
    { cookie: 'selvedge_session=ended' },
  )
  // Basic would open the browser's dialog over the text.
  expect([login.status, login.headers.get('www-authenticate')]).toEqual([401, 'Form realm="Selvedge"'])
  const again = await submit('/admin/login', { ...login.fields, username: 'admin', password: 'wrong' }, {})
  const editor = await submit('/admin/login', { ...again.fields, password: PASSWORD }, {})
  expect(editor).toMatchObject({ status: 200, html: expect.stringContaining('not saved yet'), fields: TYPED })
  expect(editor.headers.get('set-cookie')).toContain('selvedge_session=')
})

test('an edit conflict shows both texts, and only its own button replaces the other', async () => {
  const { id } = (
    await client.api('POST', '/api/posts', {
      title: 'First',
      content: 'First',
      date: '2020-01-02T03:04:05Z',
      tags: ['a, b'],
    })
  ).body
  const opened = readPage(await site.text(`/admin/posts/${id}`, { headers: BASIC })).fields
  await client.api('PATCH', `/api/posts/${id}`, { content: 'Theirs' })
  const conflict = await submit(`/admin/posts/${id}?_method=PUT`, {
    ...opened,
    content: 'Mine',
    action: 'publish',
  })
  expect(conflict).toMatchObject({
    status: 412,
    html: expect.stringContaining('Theirs'),
    fields: { content: 'Mine' },
  })

  const mine = { ...conflict.fields, action: 'publish' }
  expect((await submit(`/admin/posts/${id}?_method=PUT`, mine)).status).toBe(412)
  await client.api('PATCH', `/api/posts/${id}`, { content: 'Theirs again' })
  const replace = (page) => submit(page.byId('action-replace').attributes.formaction, mine)
  const unseen = await replace(conflict)
  expect([unseen.status, unseen.byId('conflict').text]).toEqual([
    412,
    expect.stringContaining('Theirs again'),
  ])

  const saved = await replace(unseen)
  expect((await client.api('GET', `/api/posts/${id}`)).body).toMatchObject({
    content: 'Mine',
    date: '2020-01-02T03:04:05.000Z',
    tags: ['a, b'],
  })
  const next = await site.fetch(saved.headers.get('location'), {
    headers: { ...BASIC, cookie: saved.headers.get('set-cookie').split(';')[0] },
  })
  expect([await next.text(), next.headers.get('set-cookie')]).toEqual([
    expect.stringContaining('role="status">Published.'),
    expect.stringContaining('Max-Age=0'),
  ])
})

test('only a POST can stand for another method', async () => {
  const { id } = (await client.api('POST', '/api/posts', { title: 'Stays', content: '' })).body
  for (const method of ['GET', 'HEAD'])
    await site.status(`/admin/posts/${id}?_method=DELETE`, { method, headers: BASIC })
  expect((await client.api('GET', `/api/posts/${id}`)).status).toBe(200)
})

test('a refresh with no tags renders every page again', async () => {
  await site.text('/')
  const asForm = { ...BASIC, 'content-type': 'application/x-www-form-urlencoded' }
  expect(
    await site.status('/admin/cache/refresh', { method: 'POST', headers: asForm, body: '{"tags":["a"]}' }),
  ).toBe(415)
  const response = await site.fetch('/admin/cache/refresh', { method: 'POST', headers: BASIC })
  expect([await response.json(), await client.see('/')]).toEqual([
    { refreshed: ['*'] },
    expect.stringMatching(/^MISS/),
  ])
})
