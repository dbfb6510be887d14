import { beforeAll, expect, test } from 'vitest'
import { readPage, submitForm } from '../../support/editor.ts'
import { BASIC } from '../../support/instrumented.ts'
import { join } from '../people/support.ts'
import { COMMENTS, startFormsSite } from './support.ts'

const post = (keys = '') => `---\ntitle: Tea\ndate: 2020-01-01\n${keys}\n---\nText`

let site
beforeAll(async () => {
  const files = {
    'partials/layout.html': `{{body}} ${COMMENTS}`,
    'partials/post.html': `{{body}} ${COMMENTS}`,
    'pages/index.html': '<% each posts as post %>{{post.title}}<%/ each %>',
    'pages/about.md': 'About',
    'pages/teas/_fields.yaml': 'price: number',
    'pages/teas/_comments.yaml': '',
    'pages/blog/edited.md': post('aliases: [/blog/unedited]'),
    'pages/blog/_comments.yaml': '',
    'pages/blog/index.md': 'The blog',
    'pages/blog/tea.md': post(),
    'pages/blog/other.md': post(),
    'pages/blog/busy.md': post('aliases: [/blog/once-busy]'),
    'pages/blog/closed.md': post('comments: false'),
    'pages/blog/old-name.md': post(),
    'pages/blog/party.md': `${post()}\n\n<form method="post"><input name="guests"></form>`,
    'pages/blog/party.form.yaml': 'fields: { guests: number }',
    'pages/api/comments/about.md': 'A page of the site',
  }
  site = await startFormsSite(files)
})

const latest = async () => (await site.api('GET', '/api/comments?limit=1')).body.comments[0]
const setStatus = (id, status) => site.api('PATCH', `/api/comments/${id}`, { status })
const shown = async (path) =>
  readPage(await site.text(path))
    .all('article')
    .map(({ text }) => text.trim())

async function approved(path, name, more = {}) {
  expect((await site.send(path, { name, text: 'Hi', ...more })).status).toBe(303)
  const { id } = await latest()
  expect((await setStatus(id, 'approved')).body.status).toBe('approved')
  return id
}

test('a comment waits for approval, which renews its page and no other', async () => {
  const states = () =>
    Promise.all(['/blog/tea', '/blog/other', '/'].map(async (path) => (await site.see(path)).split(' ')[0]))
  await states()
  const sent = await site.send('/blog/tea', {
    name: 'Ada',
    email: 'ada@example.com',
    text: '*Good* https://example.com',
  })
  expect(sent).toMatchObject({ status: 303, location: '/blog/tea#comment-held' })
  expect(await states()).toEqual(['HIT', 'HIT', 'HIT'])
  const comment = await latest()
  expect(comment).toMatchObject({ status: 'held', page: '/blog/tea', name: 'Ada', isStaff: false })

  await setStatus(comment.id, 'approved')
  expect(await states()).toEqual(['MISS', 'HIT', 'HIT'])
  const html = await site.text('/blog/tea')
  expect(html).toContain('count=1 open=true')
  expect(html).toContain('<em>Good</em> <a href="https://example.com" rel="nofollow ugc">')
  expect(html).not.toContain('ada@')
  await setStatus(comment.id, 'spam')
  expect(await site.text('/blog/tea')).toContain('count=0')
  expect([(await setStatus(comment.id, 'nice')).status, (await setStatus('1', 'held')).status]).toEqual([
    422, 404,
  ])
})

test("replies follow the comment that began their thread, and the site's own people need no approval", async () => {
  const first = await approved('/blog/tea', 'Ada')
  const second = await approved('/blog/tea', 'Bo')
  const reply = await approved('/blog/tea', 'Cy', { replyTo: first })
  await site.send('/blog/tea', { name: 'Di', text: 'Hi', replyTo: reply }, BASIC)
  await site.send('/blog/tea', { name: 'admin', text: 'Hi', isStaff: 'true', status: 'approved' })
  const answer = { replyTo: second, name: 'Ed', text: 'Hi', once: 'a'.repeat(64) }
  for (const _ of [1, 2]) expect((await submitForm(site, '/admin/comments/replies', answer)).status).toBe(303)
  const all = ['Ada: Hi', 'Cy to Ada: Hi', 'Di (staff) to Cy: Hi', 'Bo: Hi', 'Ed (staff) to Bo: Hi']
  expect(await shown('/blog/tea')).toEqual(all)

  expect((await site.api('DELETE', `/api/comments/${first}`)).status).toBe(204)
  expect((await shown('/blog/tea')).slice(0, 2)).toEqual(['Cy: Hi', all[2]])
  for (const [path, replyTo] of [
    ['/blog/tea', first],
    ['/blog/other', second],
    ['/blog/tea', 'x'],
  ]) {
    const { status, html } = await site.send(path, { name: 'Fa', text: 'Kept', replyTo })
    expect([status, readPage(html).fields.text]).toEqual([422, 'Kept'])
  }
  const failed = await submitForm(site, '/admin/comments/replies', {
    ...answer,
    replyTo: first,
    text: 'Kept',
  })
  expect([failed.status, failed.all('textarea')[0].text]).toEqual([404, 'Kept'])
})

test("a contributor's comment needs no approval, until they are removed", async () => {
  const { id, cookie } = await join(site, 'Cam', 'contributor')
  await site.send('/blog/party', { name: 'Cam', text: 'Member' }, { cookie })
  await site.api('DELETE', `/admin/people/${id}`)
  await site.send('/blog/party', { name: 'Cam', text: 'Stranger' }, { cookie })
  expect(await shown('/blog/party')).toEqual(['Cam (staff): Member'])
})

test('only an open entry below the folder takes comments', async () => {
  const statuses = await Promise.all(
    ['/blog/closed', '/blog', '/about', '/blog/none'].map(
      async (path) => (await site.send(path, { name: 'A', text: 'B' })).status,
    ),
  )
  expect(statuses).toEqual([403, 405, 405, 404])
  expect(await site.text('/blog/closed')).toContain('open=false')
  expect((await site.send('/blog/tea', { text: 'No name' })).html).toContain(
    'No name</textarea>This is required.',
  )
  expect(await site.text('/api/comments/about')).toContain('A page of the site')

  const { id } = (await site.api('POST', '/api/posts', { title: 'Shut', content: 'a' })).body
  await approved('/blog/shut', 'Ada')
  const editor = readPage(
    await site.text(`/admin/posts/${id}`, { headers: { ...BASIC, accept: 'text/html' } }),
  )
  const saved = await submitForm(site, `/admin/posts/${id}?_method=PUT`, {
    ...editor.fields,
    action: 'publish',
    'field.comments': 'false',
  })
  expect(saved.status).toBe(303)
  expect(await site.text('/blog/shut')).toContain('count=1 open=false')
})

test('a page can have a form and comments', async () => {
  expect((await site.send('/blog/party', { guests: '2' })).location).toBe('/blog/party#sent')
  expect((await site.send('/blog/party', { name: 'Ada', text: 'Hi' })).location).toBe(
    '/blog/party#comment-held',
  )
})

test('a file keeps its form and comments when it is edited in the browser, and takes none as a draft', async () => {
  await approved('/blog/edited', 'Before')
  const { id } = (await site.api('POST', '/api/posts', { replaces: '/blog/edited', content: 'Changed' })).body
  await approved('/blog/edited', 'During')
  expect(await site.text('/blog/edited')).toMatch(/Changed[\s\S]*count=2/)
  await site.api('PATCH', `/api/posts/${id}`, { draft: true })
  await site.probe({ newIsolate: true })
  expect((await site.send('/blog/edited', { name: 'A', text: 'B' })).status).toBe(404)
  await site.api('DELETE', `/api/posts/${id}`)
  expect(await shown('/blog/edited')).toEqual(['Before: Hi', 'During: Hi'])

  await site.api('POST', '/api/posts', { replaces: '/blog/party', title: 'Changed' })
  expect((await site.send('/blog/party', { guests: '3' })).location).toBe('/blog/party#sent')
})

test("a stored entry has its own folder's comments", async () => {
  const create = async (folder) =>
    (await site.api('POST', '/api/posts', { title: 'Sencha', content: 'a', type: 'page', folder })).body.id
  const [id] = [await create('/teas'), await create('/')]
  await approved('/teas/sencha', 'Ada')
  await site.api('PATCH', `/api/posts/${id}`, { slug: 'green' })
  expect(await shown('/teas/green')).toEqual(['Ada: Hi'])
  expect((await site.send('/sencha', { name: 'A', text: 'B' })).status).toBe(405)
})

test('the editor offers to close comments only where there are some', async () => {
  const offers = async (query) =>
    'field.comments' in readPage(await site.text(`/admin/posts/new?${query}`, { headers: BASIC })).fields
  const queries = [
    '',
    'replaces=/blog/tea',
    'type=page&folder=/teas',
    'type=page&folder=/',
    'replaces=/about',
  ]
  expect(await Promise.all(queries.map(offers))).toEqual([true, true, true, false, false])
})

test("an author's refused form shows nothing of the inbox or the queue", async () => {
  await site.send('/blog/party', { guests: '4321' })
  await site.send('/blog/party', { name: 'Ada', text: '4321' })
  const { cookie } = await join(site, 'Ash', 'author')
  for (const path of ['/admin/inbox', '/admin/comments']) {
    const [owner, author] = [await submitForm(site, path, {}), await submitForm(site, path, {}, { cookie })]
    expect([owner.status, owner.html.includes('>4321<')]).toEqual([422, true])
    expect([author.status, author.html.includes('>4321<')]).toEqual([403, false])
  }
})

test('5,000 comments are paged, and a page reads about its own rows', async () => {
  await latest()
  // One long thread, and then short ones, under both of the entry's ids.
  await site.sql(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 5000)
    INSERT INTO selvedge_comments (id, entry, thread, status, created_at, page, title, name, text, html)
    SELECT 1000 + i, iif(i <= 2520, '/blog/once-busy', '/blog/busy'), 1000 + iif(i <= 2520, 1, i), 'approved', 0, '', '', 'n' || i, '', '' FROM n`)
  const visit = async (query) => {
    await site.settle()
    const before = await site.probe()
    const page = readPage(await site.text(`/blog/busy${query}`))
    const after = await site.probe()
    expect(after.rows - before.rows, query).toBeLessThan(1000)
    expect(after.queries - before.queries).toBeLessThan(5)
    expect(page.html).toContain('count=5000')
    const names = page.all('article').map(({ attributes }) => attributes.title)
    const link = (id) => /\?.*(?=#)/.exec(page.byId(id)?.attributes.href)?.[0]
    return [names.length, names[0], link('previous'), link('next')]
  }
  expect(await visit('')).toEqual([50, 'n1', undefined, '?comments=1051'])
  expect(await visit('?comments=1051')).toEqual([50, 'n51', '?comments=1001', '?comments=1101'])
  expect(await visit('?comments=3501')).toEqual([50, 'n2501', '?comments=3451', '?comments=3551'])
  expect(await visit('?replyTo=5990')).toEqual([11, 'n4990', '?comments=5940', undefined])
  for (const query of ['?comments=1020', '?comments=7', '?comments=x'])
    expect((await visit(query))[1]).toBe('n1')
  expect(await site.see('/blog/busy?utm=a&comments=1051')).toMatch(/^HIT[\s\S]*n51/)
})

test('while the database is down, a file is still served', async () => {
  await site.settle()
  await site.probe({ dbDown: true })
  const html = await site.text('/blog/other?comments=9')
  await site.probe({ dbDown: false })
  expect(html).toContain('count=0 open=false')
})

test('comments follow an entry through renames and export, and do not pass to the next entry at its URL', async () => {
  const create = async (slug) =>
    (await site.api('POST', '/api/posts', { title: 'T', content: 'a', slug })).body.id
  const rename = (id, slug) => site.api('PATCH', `/api/posts/${id}`, { slug })
  const [first, moved] = [await create('one'), await create('left')]
  await approved('/blog/one', 'First')
  await approved('/blog/left', 'Moved')
  await approved('/blog/old-name', 'File')
  await rename(first, 'two')
  await rename(moved, 'elsewhere')
  expect(await site.send('/blog/one', { name: 'A', text: 'B' })).toMatchObject({
    status: 307,
    location: '/blog/two',
  })
  await create('one')
  expect([await shown('/blog/two'), await shown('/blog/one')]).toEqual([['First: Hi'], []])

  await site.deploy({
    'site.yaml': 'trailingSlash: true',
    // As `selvedge export` writes it.
    'pages/blog/two.md': post('guid: /blog/one'),
    'pages/blog/old-name.md': null,
    'pages/blog/new-name.md': post('aliases: [/blog/old-name]'),
    'pages/blog/left.md': post(),
  })
  await approved('/blog/left/', 'Newcomer')
  await approved('/blog/new-name/', 'Later')
  expect(
    await Promise.all(['two', 'one', 'new-name', 'left', 'elsewhere'].map((slug) => shown(`/blog/${slug}/`))),
  ).toEqual([['First: Hi'], [], ['File: Hi', 'Later: Hi'], ['Newcomer: Hi'], ['Moved: Hi']])
})

test('a cron trigger renders stored posts again after a deploy, with no reader', async () => {
  const { id } = (await site.api('POST', '/api/posts', { title: 'Quoted', content: '"a"' })).body
  await site.deploy({ 'site.yaml': 'markdown: { smartQuotes: true }' })
  const html = async () => (await site.sql('SELECT html FROM selvedge_posts WHERE id = ?', id))[0].html
  expect(await html()).toContain('&quot;a&quot;')
  expect(await site.status('/_cron', { method: 'POST' })).toBe(200)
  expect(await html()).toContain('“a”')
})
