import { beforeAll, expect, test } from 'vitest'
import { apiOf, PASSWORD } from '../../support/instrumented.ts'
import { BLOG, post } from '../../support/samples/blog.ts'
import { buildSite, makeSite, ORIGIN, startSite, workerWith } from '../../support/site.ts'
import { parseXml } from '../../support/xml.ts'

const FRAME = `<html lang="{{page.lang}}" dir="{{page.dir}}">
<% each page.alternates as other %><link rel="alternate" hreflang="{{other.hreflang}}" href="{{other.url}}"><%/ each %>
<nav><% each page.translations as other %><a href="{{other.url}}">{{other.name}}</a><%/ each %></nav>
<menu><a href="/">home</a><% each site.menu as url %><a href="{{url}}"<% if url == page.url %> current<%/ if %>></a><%/ each %></menu>
<main>{{default}}</main>`
const LIST = '<% frame.html %><% each page.posts as post %>{{post.title}};<%/ each %><%/ frame.html %>'
const FILES = {
  'site.yaml': 'languages: [en, fr, ar, es-419]\nmenu: [/about, /contact, /feed.xml]',
  'src/worker.ts': workerWith("app.use('/ar/about', selvedge.requireAuth())"),
  'partials/frame.html': FRAME,
  'partials/layout.html': '<% frame.html %>{{body}}<%/ frame.html %>',
  'partials/post.html': '<% frame.html %>{{date | date}} {{tags | join}} {{body}}<%/ frame.html %>',
  'pages/index.html': `---\npaginate: 2\n---\n${LIST}`,
  'pages/tags/[tag].html': `---\npaginate: 9\n---\n${LIST}`,
  'pages/whole.html': '---\nnoindex: true\n---\n<% each posts as post %>{{post.body}}<%/ each %>',
  'partials/markdown/others.html': '<% each page.translations as other %>{{other.lang}};<%/ each %>',
  'pages/404.html': '{{page.lang}} lost',
  'pages/about.md': '<% others.html %/>',
  'pages/about.fr.md': '---\nslug: a-propos\n---\n[Original](/about) [Thé](/blog/tea) [Contact](contact.md)',
  'pages/about.ar.md': 'Guarded',
  'pages/contact.md': 'Contact',
  'pages/blog/2020-03-01-tea/index.md': '---\ntitle: Tea\ntags: [drinks]\n---\n',
  'pages/blog/2020-03-01-tea/plan.txt': 'plan',
  'pages/fr/blog/tea.md': '---\ntitle: Thé\nslug: the\n---\n[Plan](plan.txt)',
  'pages/blog/milk.md': post('Milk', '2020-03-02', 'tags: [drinks, dairy]\ntranslationKey: m'),
  'pages/es-419/leche.md': '---\ntitle: Leche\ntranslationKey: m\n---\n',
  'pages/blog/milk.fr.md': post('Lait', '2099-01-01', 'slug: xyzzy'),
  'pages/blog/wip.md': post('Draft', '2020-01-01', 'draft: true'),
  'pages/blog/wip.fr.md': 'xyzzy',
}

let site
beforeAll(async () => {
  site = await startSite(FILES, { vars: { ADMIN_PASSWORD: PASSWORD } })
  const create = async (input) => {
    const { status, body } = await apiOf(site.fetch)('POST', '/api/posts', { content: '', ...input })
    expect([status, body.errors]).toEqual([201, undefined])
    return body
  }
  await create({ title: 'شاي', slug: 'shay', lang: 'ar', translationOf: '/blog/tea' })
  const { id } = await create({ title: 'Bread', date: '2020-04-01' })
  await create({ title: 'Pain', lang: 'fr', translationOf: id, content: '[Menu](/about) [En](/blog/bread)' })
})

const part = async (path, name) =>
  new RegExp(`<${name}>((?:.|\\n)*)</${name}>`).exec(await site.text(path))?.[1].trim()
const linksIn = (html) => [...html.matchAll(/href="(.*?)"/g)].map(([, url]) => url)

test.each([
  ['/', 'Bread;Milk;'],
  ['/fr', 'Pain;Thé;'],
  ['/ar', 'شاي;'],
  ['/es-419', 'Leche;'],
  ['/tags/drinks', 'Milk;Tea;'],
  ['/fr/tags/drinks', 'Thé;'],
  ['/fr/blog/the', '1 mars 2020 drinks <p><a href="/blog/2020-03-01-tea/plan.txt">Plan</a></p>'],
])('%s has its own posts', async (path, text) => expect(await part(path, 'main')).toBe(text))

test('a page says its language and direction, and so do feeds and the 404', async () => {
  expect(await site.text('/ar')).toContain('<html lang="ar" dir="rtl">')
  expect([await site.text('/fr/none'), await site.text('/none')]).toEqual(['fr lost', 'en lost'])
  const feed = parseXml(await site.text('/fr/feed.xml'))
  expect([feed.texts('language'), feed.texts('title').slice(1)]).toEqual([['fr'], ['Pain', 'Thé']])
  expect(feed.texts('content:encoded')[0]).toContain(`${ORIGIN}/fr/a-propos`)
})

test("links lead to the reader's language where that has the page, but a switcher's do not", async () => {
  expect(await part('/fr/a-propos', 'menu')).toBe(
    '<a href="/fr">home</a><a href="/fr/a-propos" current></a><a href="/contact"></a><a href="/fr/feed.xml"></a>',
  )
  expect(linksIn(await part('/fr/a-propos', 'main'))).toEqual(['/about', '/fr/blog/the', '/contact'])
  expect(await part('/fr/blog/the', 'nav')).toBe(
    '<a href="/blog/tea">English</a><a href="/fr/blog/the">Français</a><a href="/ar/blog/shay">العربية</a>',
  )
})

test("a post's link to its own original keeps its language wherever the post is shown", async () => {
  const [item] = JSON.parse(await site.text('/fr/feed.json')).items
  expect(linksIn(item.content_html)).toEqual([`${ORIGIN}/fr/a-propos`, `${ORIGIN}/blog/bread`])
  expect(linksIn(await site.text('/fr/whole')).slice(0, 2)).toEqual(['/fr/a-propos', '/blog/bread'])
})

test("a partial in an original's Markdown knows its translations", async () => {
  expect(await part('/about', 'main')).toContain('en;fr;ar;')
})

test.each([
  ['/fr/contact', '/contact'],
  ['/fr/about', '/fr/a-propos'],
  ['/fr/blog/milk', '/blog/milk'],
  ['/fr/blog/bread', '/fr/blog/pain'],
  ['/ar/blog/bread', '/blog/bread'],
  ['/fr/blog/wip', null],
  ['/fr/tags/dairy', null],
])('%s, which has no page, leads to %s', async (path, location) => {
  const { status, headers } = await site.fetch(path, { headers: { 'accept-language': 'ar' } })
  expect([status, headers.get('location')]).toEqual([location ? 302 : 404, location])
})

test('alternates are reciprocal, the same in the sitemap, and give nothing away', async () => {
  const alternatesIn = (text) =>
    [...text.matchAll(/hreflang="(.*?)" href="(.*?)"/g)].map(([, lang, url]) => `${lang} ${url}`)
  const sitemap = await site.text('/sitemap.xml')
  const listed = new Map(
    [...sitemap.matchAll(/<loc>(.*?)<\/loc>(.*)/g)].map(([, url, rest]) => [url, alternatesIn(rest)]),
  )
  for (const [url, alternates] of listed) {
    const html = await site.text(url)
    expect(html).not.toContain('xyzzy')
    expect(alternatesIn(html), url).toEqual(alternates)
    for (const other of alternates) expect(listed.get(other.split(' ')[1]), other).toEqual(alternates)
  }
  const at = (path) => listed.get(ORIGIN + path).map((line) => line.replace(ORIGIN, ''))
  expect(at('/blog/milk')).toEqual(['en /blog/milk', 'es /es-419/leche', 'x-default /blog/milk'])
  expect(at('/about')).toEqual(['en /about', 'fr /fr/a-propos', 'x-default /about'])
  expect(at('/fr/blog/pain')).toEqual(['en /blog/bread', 'fr /fr/blog/pain', 'x-default /blog/bread'])
  expect([at('/tags/drinks').length, at('/tags/dairy').length, at('/contact').length]).toEqual([5, 3, 0])
  // No other language has a second page.
  expect(alternatesIn(await site.text('/page/2'))).toEqual([])
})

test.each([
  [{ 'pages/a.pt.md': '' }, 'warnings', /"pt" is not one of[\s\S]*Did you mean "pt-br"/],
  [{ 'pages/pt_BR/a.md': '' }, 'warnings', /"pt_BR" is not one of/],
  [{ 'pages/a.de.md': '' }, 'warnings', /"de" is not one of[\s\S]*Add it/],
  [{ 'pages/a.fr.md': '', 'pages/fr/a.md': '---\nslug: b\n---\n' }, 'errors', /is in fr twice/],
  [
    { 'pages/a.fr.md': '', 'pages/b.fr.md': '[A](/a#top-tip)' },
    'errors',
    /names an id that \/fr\/a does not have/,
  ],
])('%j gets a diagnostic', async (files, kind, message) => {
  const common = {
    ...BLOG,
    'site.yaml': 'languages: [en, fr, pt-BR]',
    'pages/a.md': '## Top tip',
    'pages/node.js.md': '',
  }
  expect((await buildSite(makeSite({ ...common, ...files })))[kind]).toEqual([expect.stringMatching(message)])
})

test('without "languages", a suffix is part of a name', async () => {
  const plain = await startSite({ ...BLOG, 'pages/a.fr.md': 'A', 'pages/fr/b.md': 'B' })
  expect([await plain.status('/a.fr'), await plain.status('/fr/b'), await plain.status('/fr')]).toEqual([
    200, 200, 404,
  ])
})
