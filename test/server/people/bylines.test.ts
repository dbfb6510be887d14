// The tests follow one site, in order.
import { beforeAll, expect, test } from 'vitest'
import { readPage, submitForm } from '../../support/editor.ts'
import { BASIC, clientOf, instrumentedWorker, PASSWORD } from '../../support/instrumented.ts'
import { photo } from '../../support/samples/images.ts'
import { startSite } from '../../support/site.ts'
import { join, tokenOf, write } from './support.ts'

let site
let client
let weaver
let id
beforeAll(async () => {
  const files = {
    'pages/blog/2020-01-01-together.md': '---\ntitle: Together\nauthors: [the weaver, A Guest]\n---\nBy two.',
    'src/worker.ts': instrumentedWorker(),
  }
  site = await startSite(files, { starter: true, vars: { ADMIN_PASSWORD: PASSWORD } })
  client = clientOf(site.fetch)
  weaver = await join(site, 'The Weaver', 'author', { email: 'private@example.test' })
})

const saveProfile = (fields, { cookie } = weaver) =>
  submitForm(site, '/admin/account?_method=PUT', fields, { cookie })
const authorsOn = async (path) =>
  [JSON.parse(/ld\+json">(.*?)<\/script>/s.exec(await site.text(path))[1]).author].flat()
const titlesOn = async (path) =>
  Array.from((await site.text(path)).matchAll(/href="\/blog\/(\w+)"/g), ([, slug]) => slug)

test("a person's post carries them in the page, the feeds and the structured data, and so does a file", async () => {
  id = await write(site, weaver, { title: 'Twill', action: 'publish' })
  await site.text('/blog/together')
  const file = new File([await photo(200, 200).jpeg().toBuffer()], 'me.jpg')
  expect((await saveProfile({ bio: 'Weaves <b>wool</b>.', file })).status).toBe(303)

  const person = {
    '@type': 'Person',
    name: 'The Weaver',
    url: 'https://example.test/authors/the-weaver',
    description: 'Weaves <b>wool</b>.',
    image: expect.stringMatching(/^https:\/\/example.test\/media\//),
  }
  expect(await authorsOn('/blog/twill')).toEqual([person])
  expect(await authorsOn('/blog/together')).toMatchObject([person, { name: 'A Guest' }])
  const page = await site.text('/blog/twill')
  expect(page).toContain('<a href="/authors/the-weaver" rel="author">The Weaver</a>')
  expect(page).toContain('Weaves &lt;b&gt;wool&lt;/b&gt;.')
  const feeds = await Promise.all(['/feed.json', '/feed.xml', '/atom.xml'].map((path) => site.text(path)))
  expect(JSON.parse(feeds[0]).items[0].authors).toEqual([
    { name: person.name, url: person.url, avatar: person.image },
  ])
  expect(feeds[1]).toContain('>The Weaver</dc:creator>')
  expect(feeds[2]).toContain(`<name>The Weaver</name><uri>${person.url}</uri>`)
  expect(page + feeds).not.toContain('private@')
})

test('each author has a page, once a public post names them', async () => {
  await write(site, weaver, { title: 'Unfinished' })
  expect(await titlesOn('/authors/the-weaver')).toEqual(['twill', 'together'])
  expect(await site.text('/authors/the-weaver')).toContain('Weaves &lt;b&gt;')
  expect(await titlesOn('/authors/a-guest')).toEqual(['together'])
  expect(await site.text('/sitemap.xml')).toContain('/authors/the-weaver<')
  await write(site, await join(site, 'Newcomer', 'contributor'), { title: 'A first try' })
  expect(await site.status('/authors/newcomer')).toBe(404)
})

test("the editor starts with the writer's name, and takes several with commas", async () => {
  const open = async (path) => readPage(await site.text(path, { headers: { cookie: weaver.cookie } })).fields
  const fields = await open('/admin/posts/new')
  expect(fields.bylines).toBe('The Weaver')
  const bylines = 'The Weaver, "Spinner, Jr."'
  const pair = await write(site, weaver, { ...fields, title: 'Pair', bylines })
  expect((await client.api('GET', `/api/posts/${pair}`)).body.fields).toEqual({
    author: ['The Weaver', 'Spinner, Jr.'],
  })
  expect((await open(`/admin/posts/${pair}`)).bylines).toBe(bylines)
})

test('a page with a byline, once cached, asks the database nothing', async () => {
  await site.text('/blog/twill')
  await client.settle()
  const { queries } = await client.probe()
  expect(await client.see('/blog/twill')).toMatch(/^HIT/)
  expect((await client.probe()).queries).toBe(queries)
})

test("a new name shows everywhere, and is not a guest's or another person's", async () => {
  for (const name of ['a guest', 'Newcomer']) {
    const page = await saveProfile({ name, bio: 'Typed' })
    expect([page.status, page.fields.name, page.fields.bio]).toEqual([409, name, 'Typed'])
  }
  await saveProfile({ name: 'The Dyer' })
  await expect.poll(() => titlesOn('/authors/the-dyer'), { timeout: 20_000 }).toEqual(['twill'])
  for (const path of ['/blog/twill', '/blog/together'])
    expect((await authorsOn(path))[0]).toMatchObject({
      name: 'The Dyer',
      url: 'https://example.test/authors/the-dyer',
    })
  expect((await client.api('GET', `/api/posts/${id}`)).body.fields).toEqual({ author: 'The Dyer' })
  expect((await client.api('GET', `/api/posts/${id}/revisions`)).body.revisions[0].by).toBe('The Dyer')
})

test('a removed person keeps their byline', async () => {
  await client.api('DELETE', `/admin/people/${weaver.id}`)
  expect((await authorsOn('/blog/twill'))[0]).toMatchObject({
    name: 'The Dyer',
    description: 'Weaves <b>wool</b>.',
  })
})

test('a token has no byline, and the owner has one after choosing a name', async () => {
  const fieldsBy = async (send, title) =>
    (await send('POST', '/api/posts', { title, content: 'Text' })).body.fields
  expect(await fieldsBy(await tokenOf(site, 'author'), 'One')).toEqual({})
  expect(await fieldsBy(client.api, 'Two')).toEqual({})
  await submitForm(site, '/admin/account?_method=PUT', { name: 'The Owner' }, BASIC)
  expect(await fieldsBy(client.api, 'Three')).toEqual({ author: 'The Owner' })
})

test('review goes round by the API, and the activity says who did what', async () => {
  const [writer, editor] = [
    await tokenOf(site, 'contributor', 'Writer'),
    await tokenOf(site, 'editor', 'Reviewer'),
  ]
  const post = (await writer('POST', '/api/posts', { title: 'Satin', content: 'Text', draft: true })).body
  const path = `/api/posts/${post.id}`
  const queue = async (send) => (await send('GET', '/api/posts/reviews')).body.reviews
  expect((await editor('POST', `${path}/send-back`, { note: 'Early' })).status).toBe(409)
  for (const _ of [1, 2]) expect((await writer('POST', `${path}/submit`)).status).toBe(204)
  expect(await queue(editor)).toMatchObject([
    { id: post.id, title: 'Satin', state: 'submitted', by: 'Writer' },
  ])
  expect(await queue(await tokenOf(site, 'author'))).toEqual([])
  expect((await editor('POST', `${path}/send-back`, { note: ' ' })).status).toBe(422)
  await editor('POST', `${path}/send-back`, { note: 'Shorter, <please>.' })
  expect(await queue(writer)).toMatchObject([
    { state: 'returned', note: 'Shorter, <please>.', by: 'Reviewer' },
  ])
  await writer('POST', `${path}/submit`)
  await editor('PATCH', path, { draft: false })
  expect(await queue(editor)).toEqual([])
  expect((await writer('POST', `${path}/submit`)).status).toBe(409)

  const rows = (await writer('GET', '/admin/activity')).body.split('<li>').slice(1)
  expect(
    rows.map((row) =>
      row
        .split('<small>')[0]
        .replace(/<.*?>|\(a token\)/g, '')
        .replace(/\s+/g, ' ')
        .trim(),
    ),
  ).toEqual([
    'Reviewer published Satin',
    'Writer submitted Satin',
    'Reviewer sent back Satin',
    'Writer submitted Satin',
    'Writer saved the draft Satin',
  ])
  expect(rows[2]).toContain('Shorter, &lt;please&gt;.')
})

test('the menu does not count a submitted draft that an earlier release has deleted', async () => {
  const post = (await client.api('POST', '/api/posts', { title: 'Tweed', content: 'Text', draft: true })).body
  await client.api('POST', `/api/posts/${post.id}/submit`)
  const count = async () => /class="count">(\d+)/.exec(await site.text('/admin', { headers: BASIC }))?.[1]
  expect(await count()).toBe('1')
  // After a rollback, a deletion leaves the review as it is.
  const db = await site.miniflare.getD1Database('DB')
  await db.prepare('UPDATE selvedge_posts SET deleted = 1 WHERE id = ?').bind(post.id).run()
  expect(await count()).toBeUndefined()
})

test("the starter's box for the menu is on pages, and not on posts", async () => {
  const offers = async (query) =>
    (await site.text(`/admin/posts/new?${query}`, { headers: BASIC })).includes('.menu"')
  const queries = ['type=page&folder=/', 'replaces=/about', '', 'replaces=/blog/together']
  expect(await Promise.all(queries.map(offers))).toEqual([true, true, false, false])
})
