import { beforeAll, expect, test } from 'vitest'
import { clientOf, PASSWORD } from '../../support/instrumented.ts'
import { BLOG, post } from '../../support/samples/blog.ts'
import { fence, filled, SHAPES } from '../../support/samples/markdown-shapes.ts'
import { buildSite, makeSite, startSite } from '../../support/site.ts'

const BODY =
  '## Thé\n\n## Thé 2\n\nSee[^1] [above](#thé), again[^1].\n\n```js\nid="fn1"; href="#fn1"\n```\n\n[^1]: A note.'
const ALL = '<% each posts as post %><article>{{post.body}}</article><%/ each %>'
const OWN_IDS = ['thé', 'thé-2', 'fnref1', 'fnref1:1', 'fn1']

let site
let api
beforeAll(async () => {
  site = await startSite(
    {
      ...BLOG,
      'partials/post.html': `${ALL}<article>{{page.body}}</article>`,
      'pages/index.html': ALL,
      'pages/blog/a.md': post('A', '2020-01-01', '', BODY),
      'pages/blog/b.md': post('B', '2020-01-02', '', BODY),
    },
    { vars: { ADMIN_PASSWORD: PASSWORD } },
  )
  api = clientOf(site.fetch).api
  await api('POST', '/api/posts', { title: 'C', content: BODY, date: '2020-01-03' })
})

const idsOf = (html) => Array.from(html.matchAll(/<[^<>]* id="([^"]*)"/g), ([, id]) => id)
const articlesAt = async (path) => (await site.text(path)).split('<article>').slice(1)

test.each([
  ['/', 3],
  ['/blog/a', 4],
  ['/blog/c', 4],
])('ids are unique on %s, and each body links to its own', async (path, count) => {
  const articles = await articlesAt(path)
  expect(new Set(articles.flatMap(idsOf)).size).toBe(count * OWN_IDS.length)
  for (const article of articles) {
    const [heading, , first, second, note] = idsOf(article)
    const targets = Array.from(article.matchAll(/<a href="#([^"]*)"/g), ([, id]) => decodeURIComponent(id))
    expect(targets).toEqual([note, heading, note, first, second])
    expect(article).toContain('"#fn1"</span>')
  }
})

test("a post's own page keeps its ids, wherever its body stands", async () => {
  for (const path of ['/blog/a', '/blog/c']) expect(idsOf((await articlesAt(path)).at(-1))).toEqual(OWN_IDS)
})

test("a feed's entries link to the ids of their own pages", async () => {
  const feed = await site.text('/feed.xml')
  for (const slug of 'abc') expect(feed).toMatch(new RegExp(`/blog/${slug}#fn1(&quot;|")`))
})

test('a post that is over its budget is refused, with the reason', async () => {
  const { status, body } = await api('POST', '/api/posts', {
    title: 'D',
    content: SHAPES['tables of short rows'](),
  })
  expect([status, body.detail]).toEqual([
    413,
    expect.stringContaining('too many elements, such as table cells'),
  ])
})

test('a post with more colours than a row holds is stored, with its last code plain', async () => {
  const content = filled(fence('js', 'a(1);'.repeat(100)))
  expect((await api('POST', '/api/posts', { title: 'E', content, date: '2019-01-01' })).status).toBe(201)
  const blocks = (await articlesAt('/blog/e')).at(-1).split('<pre>')
  expect([blocks[1], blocks.at(-1)].map((block) => block.includes('<span'))).toEqual([true, false])
})

test('a build names each file that has a foreign tag or is over its budget, again when nothing changed', async () => {
  const root = makeSite({
    ...BLOG,
    'pages/a.md': '---\ntitle: A\n---\n`{% include x %}`\n\n<div>{% include x %}</div>',
    'pages/b.md': ':::note\nText\n:::',
    'pages/c.html': '---\nlayout: layout\n---\n<p>{% if a %}</p>',
    'pages/d.md': SHAPES['"^[a] " repeated'](),
  })
  for (const _ of ['cold', 'warm']) {
    expect((await buildSite(root)).warnings).toEqual(
      [/a\.md:6:6/, /b\.md:1:1/, /c\.html:4:4/, /d\.md.*shows as plain text/s].map((text) =>
        expect.stringMatching(text),
      ),
    )
  }
})
