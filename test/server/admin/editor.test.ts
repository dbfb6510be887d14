import { gzipSync } from 'node:zlib'
import { beforeAll, describe, expect, test } from 'vitest'
import { readPage, submitForm } from '../../support/editor.ts'
import { apiOf, BASIC, PASSWORD } from '../../support/instrumented.ts'
import { ORIGIN, startSite } from '../../support/site.ts'

const FILES = {
  'templates/site.yaml':
    'title: Looms\ntimezone: Asia/Tokyo\ntaxonomies: [series]\nlang: en\nlanguages: [en, fr]\n',
  'templates/partials/layout.html': '{{body}}',
  'templates/partials/post.html': `<html lang="{{page.lang}}"><meta name="Referrer" content="unsafe-url">
<a href="https://other.test" referrerpolicy="unsafe-url" id="comments">{{mood ?? "no mood"}}</a><h1>{{title}}</h1>{{body}}
<% if page.previous %>{{page.previous.body}}<%/ if %>`,
  'templates/partials/markdown/note.html': '<aside>{{default}}</aside>',
  'templates/pages/index.html': '<% each posts as post %>{{post.title}} <%/ each %>',
  'templates/pages/about.md': '# About',
  'templates/pages/tags/[tag].html': '{{tag.name}}',
  'templates/pages/blog/2020-01-01-first.md':
    '---\ntags: [Weaving]\nseries: [Basics]\nmood: calm\n---\n# First',
  'templates/pages/blog/2999-01-01-later.md': '# Later',
  'public/_redirects': '/old/* /blog/:splat 301',
  'public/static/notes.txt': 'Notes',
  'src/worker.ts': `import { createSite, requireAuth } from 'selvedge'
import bundle from '../.selvedge/bundle.js'
export default createSite(bundle).use('/fr/blog/*', requireAuth()).get('/own/:name', () => { throw new Error('The route ran.') })`,
}

let site
let api
beforeAll(async () => {
  site = await startSite(FILES, { vars: { ADMIN_PASSWORD: PASSWORD, LOG_REQUESTS: 'all' } })
  api = apiOf(site.fetch)
})

let count = 0
const create = async (post) =>
  (await api('POST', '/api/posts', { title: `Post ${++count}`, content: 'Text', draft: true, ...post })).body
const read = async ({ id }) => (await api('GET', `/api/posts/${id}`)).body
const open = async (path) => readPage(await site.text(`/admin/posts/${path}`, { headers: BASIC }))
const edit = async ({ id }, changes) =>
  submitForm(site, `/admin/posts/${id}?_method=PUT`, {
    ...(await open(id)).fields,
    action: 'draft',
    ...changes,
  })

describe('settings', () => {
  test("sets the cover, terms, language and the author's fields, and reads the date in the site's zone", async () => {
    const post = await create()
    const saved = await edit(post, {
      date: '2024-03-01T08:30',
      cover: 'https://other.test/cover.jpg',
      lang: 'fr',
      translationOf: '/about',
      'terms.series': 'Basics, Looms',
      'field.mood': '1.10',
      'field.unlisted': 'true',
      newName: 'sizes',
      newValue: '[1, 2]',
    })
    expect(saved.status).toBe(303)
    const { date, cover, lang, translationOf, fields } = await read(post)
    expect([new Date(date).toISOString(), cover, lang, translationOf, fields]).toEqual([
      '2024-02-29T23:30:00.000Z',
      'https://other.test/cover.jpg',
      'fr',
      '/about',
      { series: ['Basics', 'Looms'], mood: '1.10', unlisted: true, sizes: [1, 2] },
    ])
    expect((await open(post.id)).fields).toMatchObject({
      date: '2024-03-01T08:30',
      'field.sizes': '[1,2]',
      lang: 'fr',
    })

    await edit(post, {
      cover: '',
      lang: '',
      translationOf: '',
      'terms.series': '',
      'field.mood': '',
      'field.unlisted': '',
    })
    const cleared = await read(post)
    expect([cleared.cover, cleared.translationOf, cleared.fields]).toEqual([null, null, { sizes: [1, 2] }])
  })

  test('a save changes no value that was not touched, and neither does a form that lacks the settings', async () => {
    const fields = { a: 'true', b: 3, c: 'Two\nlines', d: { e: [null] }, f: ' padded ', series: ['x, y'] }
    const post = await create({ fields, cover: 'https://other.test/a.jpg' })
    expect((await edit(post, { content: 'Once' })).status).toBe(303)
    const bare = { id: post.id, revision: '2', title: post.title, content: 'Twice', action: 'draft' }
    const refused = await submitForm(site, `/admin/posts/${post.id}?_method=PUT`, { ...bare, slug: 'a b' })
    expect(refused.fields).toMatchObject({ cover: post.cover, 'field.b': '3', content: 'Twice' })
    await submitForm(site, `/admin/posts/${post.id}?_method=PUT`, bare)
    expect(await read(post)).toMatchObject({ content: 'Twice', fields, cover: post.cover })
  })

  test("a new translation with no date takes its original's, and so waits for a scheduled one", async () => {
    const original = await create({ draft: false, date: '2999-02-01' })
    for (const translationOf of [original.id, '/blog/later']) {
      const typed = { title: `Après ${++count}`, lang: 'fr', translationOf, action: 'publish' }
      const { headers } = await submitForm(site, '/admin/posts', { ...(await open('new')).fields, ...typed })
      const { date, url } = await read({ id: /posts\/(\w+)/.exec(headers.get('location'))[1] })
      expect([Date.parse(date) > Date.UTC(2998, 0), await site.status(url, { headers: BASIC })]).toEqual([
        true,
        404,
      ])
    }
  })

  test('a term keeps its comma when others change, and Chinese commas part terms as in a file', async () => {
    const odd = ['Paris, France', '"Hi"', '甲、乙', '12" records']
    const post = await create({ tags: odd, fields: { series: odd } })
    const { fields } = await open(post.id)
    const more = (name) => ({ [name]: `${fields[name]}, 茶，绿茶、 "a" b` })
    await edit(post, { ...more('tags'), ...more('terms.series') })
    const all = [...odd, '茶', '绿茶', '"a" b']
    expect(await read(post)).toMatchObject({ tags: all, fields: { series: all } })
    await edit(post, (await open(`${post.id}?revision=1`)).fields)
    expect(await read(post)).toMatchObject({ tags: odd, fields: { series: odd } })
  })

  test('a save keeps a choice that differs from the original, or that the site no longer offers', async () => {
    const original = await create({ fields: { unlisted: true } })
    const post = await create({ lang: 'fr', translationOf: original.id, fields: { unlisted: false } })
    const db = await site.miniflare.getD1Database('DB')
    await db.prepare("UPDATE selvedge_posts SET slug = 'de/tee' WHERE id = ?").bind(post.id).run()
    expect((await edit(post, { content: 'Edited' })).status).toBe(303)
    const { lang, fields } = await read(post)
    expect([lang, fields]).toEqual(['de', { unlisted: false }])
  })

  test.each([
    ['slug', { slug: 'a b' }],
    ['cover', { cover: 'javascript:1' }],
    ['lang', { lang: 'xx' }],
    ['translationOf', { lang: 'fr', translationOf: '/nowhere' }],
    ['newName', { newName: 'title', newValue: 'x' }],
    ['newValue', { newName: 'colour' }],
    ['terms.series', { 'terms.series': 'x'.repeat(300) }],
  ])('a mistake in %s is shown there, and the text is kept', async (name, changes) => {
    const page = await edit(await create(), { content: 'Kept', ...changes })
    expect(page).toMatchObject({ status: 422, invalid: [name], fields: { content: 'Kept' } })
    expect(page.byId(`error-${name}`).text).toMatch(/: .+\.$/)
  })

  test("the times of revisions are in the site's zone", async () => {
    const { id } = await create()
    const db = await site.miniflare.getD1Database('DB')
    await db
      .prepare('UPDATE selvedge_revisions SET saved_at = ? WHERE post_id = ?')
      .bind(Date.UTC(2024, 1, 29, 23, 30), id)
      .run()
    expect((await open(id)).byId('history').text).toMatch(/Mar 1, 2024, 8:30\sAM/)
  })

  test('the settings come back after a login has ended', async () => {
    const typed = { ...(await open('new')).fields, title: 'T', cover: '/a.jpg', 'field.mood': 'glad' }
    const login = await submitForm(site, '/admin/posts', typed, { cookie: 'selvedge_session=ended' })
    const editor = await submitForm(site, '/admin/login', { ...login.fields, password: PASSWORD }, {})
    expect(editor.fields).toEqual(typed)
  })

  test('the terms of files and of stored posts are suggested', async () => {
    await create({ draft: false, tags: ['Dyeing'], fields: { series: ['Colour'] } })
    const page = await open('new')
    const known = (name) => page.byId(`known-${name}`).inside.map(({ attributes }) => attributes.value)
    expect(known('tags')).toEqual(expect.arrayContaining(['Weaving', 'Dyeing']))
    expect(known('series')).toContain('Colour')
    expect(known('tags')).not.toContain('Colour')
  })
})

describe('the preview', () => {
  const preview = async (fields) => {
    const { status, html } = await submitForm(site, '/admin/posts/preview', fields)
    return { status, ...JSON.parse(html) }
  }

  test('is the page that publishing gives, and saves nothing', async () => {
    const post = await create({ draft: false, date: '2021-01-01' })
    const typed = { content: '**New** <script>', 'field.mood': 'glad' }
    const { html } = await preview({ ...(await open(post.id)).fields, ...typed })
    expect(html).toContain('glad</a>')
    expect([(await read(post)).revision, await site.text(post.url)]).toEqual([
      1,
      expect.stringContaining('<p>Text'),
    ])
    await edit(post, { ...typed, action: 'publish' })
    expect(await site.text(post.url)).toBe(html)
  })

  test('shows the text while there is no title and a setting is half typed', async () => {
    expect((await preview({ content: 'Words', slug: '-' })).html).toContain('<h1>Untitled</h1><p>Words')
    expect(await preview({ content: 'x'.repeat(200_001) })).toMatchObject({
      detail: expect.stringContaining('at most'),
    })
  })

  test("is in the post's language", async () => {
    expect((await preview({ content: 'Mots', lang: 'fr' })).html).toContain('<html lang="fr">')
  })

  test('needs a login', async () => {
    expect((await submitForm(site, '/admin/posts/preview', { content: 'Words' }, {})).status).toBe(401)
  })
})

describe('before publishing', () => {
  const warningsFor = async (content, cover = '') => {
    const page = await edit(await create(), { content, cover, action: 'publish' })
    return page.all('button').flatMap(({ attributes }) => attributes['data-finds'] ?? [])
  }
  const linksTo = (urls) => urls.map((url) => `[a](${url})`).join(' ')

  test('each dead link is named, and no living one', async () => {
    const [published, moved, draft] = [
      await create({ draft: false }),
      await create({ draft: false }),
      await create(),
    ]
    await api('PATCH', `/api/posts/${moved.id}`, { slug: 'moved' })
    const living = [
      '/',
      '/about/',
      'first',
      '/tags/weaving',
      '/feed.xml',
      '/static/notes.txt',
      '/own/x',
      '/old/first',
      '/admin',
    ]
    const dead = [
      '/abuot',
      '/blog/later',
      draft.url,
      '/tags/none',
      '/static/none.txt',
      '#none',
      `${ORIGIN}/茶`,
    ]
    const elsewhere = ['https://other.test/none', 'mailto:a@other.test', '#part', '#comments']
    expect(
      await warningsFor(
        `## Part\n\n${linksTo([...living, published.url, moved.url, ...elsewhere, ...dead])}`,
      ),
    ).toEqual(dead)
    expect(site.logs.join()).not.toContain('The route ran')
  })

  test('so is an image that is missing or has no description, but none in code', async () => {
    const content =
      '![](https://other.test/a.jpg) ![Cloth](/media/none.jpg) ![B](https://other.test/b.jpg) `![](/c.jpg)`'
    expect(await warningsFor(content, '/static/none.jpg')).toEqual([
      '/static/none.jpg',
      '/media/none.jpg',
      'https://other.test/a.jpg',
    ])
  })

  test('so is each tag that names no partial, but none that is meant to show', async () => {
    const content =
      '<% note.html %>A<%/ note.html %> <% nots.html %/> <% note %> `<% a.html %/>` \\<% b.html %/> <% end %>'
    expect(await warningsFor(content)).toEqual(['<% nots.html', '<% note'])
  })

  test('nothing is published until the author insists, and a draft is saved with no warning', async () => {
    const post = await create()
    const content = '[a](/nowhere)'
    const warned = await edit(post, { content, action: 'publish' })
    expect([warned.fields.content, (await read(post)).revision]).toEqual([content, 1])
    expect((await edit(post, { content })).status).toBe(303)
    await edit(post, { action: 'confirm' })
    expect(await site.text(post.url)).toContain('/nowhere')
    expect(
      (await submitForm(site, '/admin/posts', { title: 'Sent', content, action: 'publish' })).status,
    ).toBe(303)
  })
})

test('a revision is shown as its differences, from the one before or to the latest', async () => {
  const same = Array.from({ length: 20 }, (_, line) => `Line ${line}\n`).join('')
  const post = await create({ content: `${same}The warp is <b>blue</b> today.` })
  await api('PATCH', `/api/posts/${post.id}`, { content: `${same}The warp is <b>red</b> today.` })
  await api('PATCH', `/api/posts/${post.id}`, { fields: { mood: 'glad' }, draft: false, date: null })
  const marks = async (path) => {
    const page = await open(`${post.id}/revisions/${path}`)
    return ['del', 'ins'].map((tag) =>
      page
        .all(tag)
        .slice(1)
        .map(({ text }) => text),
    )
  }
  expect(await marks(2)).toEqual([['blue'], ['red']])
  expect((await open(`${post.id}/revisions/2`)).html).toContain('18 lines are the same')
  expect((await marks('1?to=latest'))[1]).toEqual(expect.arrayContaining(['red', 'glad', 'published']))
  expect(await site.status(`/admin/posts/${post.id}/revisions/9`, { headers: BASIC })).toBe(404)

  const rewrite = (word) => Array.from({ length: 9000 }, (_, line) => `${word} ${line}\n`).join('')
  for (const word of ['Warp', 'Weft']) await api('PATCH', `/api/posts/${post.id}`, { content: rewrite(word) })
  expect(await marks(5)).toEqual([[rewrite('Warp')], [rewrite('Weft')]])
})

describe('a draft link', () => {
  const share = async ({ id }, days = '1') =>
    (await submitForm(site, `/admin/posts/${id}/links`, { days })).byId('created-link')?.attributes.value

  test('shows one draft, and its key goes to no cache, log, table or other site', async () => {
    const post = await create({ content: 'Not yet' })
    const link = await share(post)
    const key = new URL(link).searchParams.get('key')
    const response = await site.fetch(link)
    const html = await response.text()
    expect(Object.fromEntries(response.headers)).toMatchObject({
      'cache-control': 'private, no-store',
      'referrer-policy': 'no-referrer',
      'x-robots-tag': expect.stringContaining('noindex'),
      'content-security-policy': expect.stringContaining("script-src 'none'"),
    })
    expect(html).toContain('Not yet')
    expect(html).not.toContain('unsafe-url')
    expect(await site.status(post.url)).toBe(404)
    expect(await site.status(link.replace(/.$/, (last) => (last === '0' ? '1' : '0')))).toBe(404)

    await api('PATCH', `/api/posts/${post.id}`, { content: 'Nearly' })
    expect(await site.text(link)).toContain('Nearly')
    const db = await site.miniflare.getD1Database('DB')
    const { results } = await db.prepare('SELECT * FROM selvedge_draft_links').all()
    expect(site.logs.join()).toContain('/_selvedge/draft')
    expect(JSON.stringify([html, results, site.logs, (await open(post.id)).html])).not.toContain(key)
  })

  test('shows nothing of the other posts behind a login', async () => {
    await create({ lang: 'fr', draft: false, date: '2022-01-01', content: 'For members' })
    const post = await create({ lang: 'fr', date: '2022-01-02' })
    expect(await site.text(await share(post))).not.toContain('For members')
    await api('PATCH', `/api/posts/${post.id}`, { draft: false })
    expect(await site.text(post.url, { headers: BASIC })).toContain('For members')
  })

  test('ends when it expires or the post is deleted, and leads to a post that is published', async () => {
    const posts = [await create(), await create(), await create()]
    const links = await Promise.all(posts.map((post) => share(post)))
    const db = await site.miniflare.getD1Database('DB')
    await db
      .prepare('UPDATE selvedge_draft_links SET expires_at = expires_at - 86400000 WHERE post_id = ?')
      .bind(posts[0].id)
      .run()
    await api('DELETE', `/api/posts/${posts[1].id}`)
    await api('PATCH', `/api/posts/${posts[2].id}`, { draft: false })
    expect(await Promise.all(links.map((link) => site.status(link)))).toEqual([404, 404, 302])
    await api('POST', `/api/posts/${posts[1].id}/restore`, {})
    expect(await site.status(links[1])).toBe(404)
    expect(await share(posts[0], '31')).toBeUndefined()
  })
})

test('the list of posts can be searched, drafts too', async () => {
  const { title } = await create({ content: 'About heddles' })
  const page = readPage(await site.text('/admin?q=heddle', { headers: BASIC }))
  const titles = page.all('a').filter(({ attributes }) => attributes.class === 'title')
  expect([titles.map(({ text }) => text), page.fields.q]).toEqual([[title], 'heddle'])
})

test('the script is under 60 KB gzipped, and browsers may keep it', async () => {
  const response = await site.fetch((await open('new')).all('script')[0].attributes.src, { headers: BASIC })
  expect(response.headers.get('cache-control')).toContain('immutable')
  expect(gzipSync(await response.arrayBuffer()).length).toBeLessThan(60_000)
})
