import { beforeAll, expect, test } from 'vitest'
import { apiOf, BASIC, PASSWORD } from '../../support/instrumented.ts'
import { BLOG, post } from '../../support/samples/blog.ts'
import { startSite, workerWith } from '../../support/site.ts'
import { parseXml } from '../../support/xml.ts'

const TITLES = '<% each page.posts as post %>{{post.title}};<%/ each %>'

let site
beforeAll(async () => {
  site = await startSite(
    {
      ...BLOG,
      'site.yaml': 'title: Site\ntaxonomies: [categories]\ntrailingSlash: true',
      'src/worker.ts': workerWith("app.use('/private', selvedge.requireAuth())"),
      'partials/post.html':
        '<% each categories as term %>{{term.name}} {{term.url}} <%/ each %>|<% each page.related as post %>{{post.title}};<%/ each %>{{body}}',
      'pages/categories/index.html':
        '<% each categories as term %>{{term}}:{{term.posts | length}};<%/ each %>',
      'pages/categories/[term].html': `---\npaginate: 2\nfeed: true\npermalink: /category/[term]\n---\n{{term.name}} {{page.feeds.atom}} ${TITLES}`,
      'pages/notes/index.html': `---\ntitle: Notes\npaginate: 5\nfolder: .\nfeed: true\n---\n${TITLES}`,
      'pages/blog/index.html': `---\npaginate: 5\nfolder: /blog\n---\n${TITLES}`,
      'pages/private.html': `---\npaginate: 5\nfeed: true\n---\n${TITLES}`,
      'pages/blog/a.md': post('A', '2020-01-01', 'tags: [tea]\ncategories: [Hot Drinks]\nguid: old 17', ''),
      'pages/blog/b.md': post('B', '2020-01-02', 'tags: [tea]', ''),
      'pages/notes/c.md': post('C', '2020-01-03', 'tags: [tea]\ncategories: hot drinks, tea', ''),
      'pages/notes/hidden.md': post('Hidden', '2020-01-04', 'tags: [tea, rare]\nunlisted: true', ''),
      'pages/notes/later.md': post('Later', '2099-01-01', 'unlisted: true', ''),
    },
    { vars: { ADMIN_PASSWORD: PASSWORD } },
  )
  const stored = { title: 'S', content: '', date: '2020-01-05', fields: { categories: ['Hot drinks'] } }
  expect((await apiOf(site.fetch)('POST', '/api/posts', stored)).status).toBe(201)
})

test.each([
  ['/categories/', 'Hot Drinks:3;tea:1;'],
  ['/category/hot-drinks/', 'Hot Drinks /category/hot-drinks/atom.xml S;C;'],
  ['/category/hot-drinks/page/2/', 'Hot Drinks /category/hot-drinks/atom.xml A;'],
  ['/tags/tea/', 'tea: C;B;A;'],
  ['/notes/', 'C;'],
  ['/blog/', 'S;B;A;'],
  ['/blog/a/', 'Hot Drinks /category/hot-drinks/ |C;S;B;'],
  ['/blog/b/', '|C;A;'],
  ['/blog/s/', 'Hot drinks /category/hot-drinks/ |C;A;'],
])('%s', async (path, text) => expect(await site.text(path)).toBe(text))

test('an unlisted post answers, and is mentioned nowhere', async () => {
  const statuses = ['/notes/hidden/', '/notes/later/', '/tags/rare/'].map((path) => site.status(path))
  expect(await Promise.all(statuses)).toEqual([200, 404, 404])
  for (const path of ['/', '/feed.xml', '/atom.xml', '/feed.json', '/sitemap.xml'])
    expect(await site.text(path)).not.toMatch(/hidden/i)
  expect(await site.text('/sitemap.xml')).toContain('/category/hot-drinks/<')
})

test('a list with "feed" has three, behind its guard', async () => {
  const titles = async (path) => parseXml(await site.text(path)).texts('title')
  expect(await titles('/notes/feed.xml')).toEqual(['Notes · Site', 'C'])
  expect(await titles('/category/hot-drinks/atom.xml')).toEqual(['Hot Drinks · Site', 'S', 'C', 'A'])
  expect(JSON.parse(await site.text('/notes/feed.json'))).toMatchObject({
    home_page_url: 'https://example.test/notes/',
    feed_url: 'https://example.test/notes/feed.json',
  })
  const paths = ['/blog/feed.xml', '/category/none/feed.xml', '/category/Tea/feed.xml', '/private/feed.xml']
  expect(await Promise.all(paths.map((path) => site.status(path)))).toEqual([404, 404, 404, 401])
  expect(await site.status('/private/feed.xml', { headers: BASIC })).toBe(200)
})

test("guid fixes a file's id in every feed", async () => {
  expect(await site.text('/feed.xml')).toContain('<guid isPermaLink="false">old 17</guid>')
  expect(parseXml(await site.text('/atom.xml')).texts('id')).toContain('urn:guid:old%2017')
})

test("new names and URLs yield to an author's own", async () => {
  const old = await startSite({
    'partials/layout.html':
      '{{page.related}} {{page.lang}} {{page.dir}} {{page.translations}} {{feed}} {{folder}}{{body}}',
    'pages/a.md': post(
      'A',
      '2020-01-01',
      'related: r\nlang: l\ndir: d\ntranslations: t\nfeed: f\nfolder: o',
      '',
    ),
    'public/atom.xml': 'mine',
  })
  expect([await old.text('/a'), await old.text('/atom.xml')]).toEqual(['r l d t f o', 'mine'])
})
