import { beforeAll, expect, test } from 'vitest'
import { BLOG, post } from '../support/blog.ts'
import { clientOf, PASSWORD } from '../support/instrumented.ts'
import { startSite } from '../support/site.ts'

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
