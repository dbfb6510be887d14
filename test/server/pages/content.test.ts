import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { BLOG, post } from '../../support/samples/blog.ts'
import { photo } from '../../support/samples/images.ts'
import { ORIGIN, startSite } from '../../support/site.ts'
import { parseXml } from '../../support/xml.ts'

const CLEAN = '---\ntitle: Café 茶\n---\nNaïve “text” 🙂\n\n    code\n'
const utf16 = Buffer.from(`\ufeff${CLEAN}`, 'utf16le')
const ENCODINGS = {
  bom: `\ufeff${CLEAN}`,
  crlf: CLEAN.replaceAll('\n', '\r\n'),
  le: utf16,
  be: Buffer.from(utf16).swap16(),
}
const NAMES = ['two words', 'café', 'привет', '日本語', 'notes-v2.1', 'c++ & more', '100%', 'what?', 'a#b']
const TAGS = ['C', 'C++', 'C#', 'web dev', 'web-dev', 'ci/cd', '..', 'résumé', 'resume', '<b>']

let site
beforeAll(async () => {
  const jpeg = await photo(60, 40).jpeg().toBuffer()
  site = await startSite({
    ...BLOG,
    'site.yaml':
      'title: A & B\nlang: de\nredirects: { /old: /older, /older: /about/, /away: "https://example.org/x?a=1#top" }',
    'pages/about.md': CLEAN,
    ...Object.fromEntries(Object.entries(ENCODINGS).map(([name, bytes]) => [`pages/${name}.md`, bytes])),
    ...Object.fromEntries(NAMES.map((name) => [`pages/names/${name.normalize('NFD')}.html`, name])),
    ...Object.fromEntries(
      TAGS.map((tag, n) => [
        `pages/t/${n}.md`,
        post(`T${n}`, `2001-01-${n + 10}`, `tags: [${JSON.stringify(tag)}]`),
      ]),
    ),
    'pages/blog/2020-01-01-first.md':
      '---\ntitle: First\ntags: Tea, milk\naliases: [/was-first]\nmood: calm\n---\nOne.',
    'pages/blog/second/index.md': post(
      '"A <b> & \\b ]]>"',
      '2020-02-01',
      'tags: [tea]\ncover: DSC_0042.JPG',
      `![](red%20door.jpg) ![](<red door.jpg>) ![](../a.jpg) <img src="DSC_0042.JPG" width=30> ![](https://example.org/r.png)
[first](../2020-01-01-first.md#top) [sibling](../first/) [notes](notes.txt) [big](DSC_0042.JPG) [here](#top) \uffff

\`\`\`
<a href="/code">{{x}}</a>
\`\`\``,
    ),
    'pages/blog/second/red door.jpg': jpeg,
    'pages/blog/second/DSC_0042.JPG': jpeg,
    'pages/blog/a.jpg': jpeg,
    'pages/blog/second/notes.txt': 'notes',
    'pages/blog/second/private.txt': 'private',
    'pages/blog/draft.md': post('Draft', '2020-03-01', 'draft: true\ntags: [secret]'),
    'pages/blog/future.md': post('Future', '2999-01-01', 'tags: [later, tea]'),
    'pages/blog/index.html':
      '---\npaginate: 5\n---\n{{page.number}}/{{page.count}} {{page.previous.url}}|{{page.next.url}} <% each page.posts as p %>{{p.slug}};<%/ each %>',
    'pages/covers.html':
      '<% each posts | limit 2 as p %>{{p.date | date}} {{p.mood}}<% img src={{p.cover}} alt="" %/>;<%/ each %>',
    'pages/tags/index.html': '<% each tags as tag %>{{tag.url}} {{tag.posts.length}}\n<%/ each %>',
    'pages/items/[id].html': '{{id}} {{page.url}}',
    'pages/hidden.html': '---\nnoindex: true\n---\n',
    'pages/admin/report.md': post('Report', '2020-06-01'),
    'pages/404.html': 'Lost',
    'pages/.DS_Store': '\0',
    'pages/.about.md.swp': '\0',
    'pages/about.md~': '{{',
    'pages/#about.md#': '{{',
    'public/.env': 'secret',
    'public/a b&c.txt': 'root file',
  })
})

const locationOf = async (path) => {
  const response = await site.fetch(path)
  return `${response.status} ${response.headers.get('location')}`
}

test.each(Object.keys(ENCODINGS))('a file saved as %s is the same page', async (name) => {
  expect(await site.text(`/${name}`)).toBe(
    '<h1>Café 茶</h1><p>Naïve “text” 🙂</p>\n<pre><code>code\n</code></pre>\n',
  )
})

test.each(NAMES)('a page can be called %s', async (name) => {
  const response = await site.fetch(`/names/${encodeURIComponent(name.normalize('NFD'))}`)
  expect(
    await (response.status === 301 ? site.text(response.headers.get('location')) : response.text()),
  ).toBe(name)
})

test('litter, drafts, scheduled posts and unlinked files are not published', async () => {
  const paths = [
    '/.DS_Store',
    '/.env',
    '/about.md~',
    '/blog/draft',
    '/blog/future',
    '/tags/secret',
    '/tags/later',
    '/blog/second/private.txt',
    '/404',
  ]
  for (const path of paths)
    expect([path, await site.status(path), await site.text(path)]).toEqual([path, 404, 'Lost'])
})

test('no spelling reaches a private asset', async () => {
  const [name] = readdirSync(join(site.root, '.selvedge/assets/_selvedge/bodies'))
  expect(name).toMatch(/^[\da-f]{16}$/)
  const prefixes = [
    '/_selvedge',
    '//_selvedge',
    '/%5Fselvedge',

    '/static/..%2f_selvedge',

    '/static%2f..%2f_selvedge',
    '/static/..%5c_selvedge',
  ]
  for (const prefix of prefixes)
    expect([prefix, await site.status(`${prefix}/bodies/${name}`)]).toEqual([prefix, 404])
})

test('serves files from the root, and parameters', async () => {
  expect(await site.text('/a%20b&c.txt')).toBe('root file')
  expect(await site.text('/items/%3Cb%3E%2Fé')).toBe('&lt;b&gt;/é /items/%3Cb%3E%2F%C3%A9')
})

describe('redirects', () => {
  test.each([
    ['/about/?from=/a?b=1&c=2', '301 /about?from=/a?b=1&c=2'],
    ['/old/?a=1', '301 /about?a=1'],
    ['/away?b=2', '301 https://example.org/x?a=1&b=2#top'],
    ['/was-first/', '301 /blog/first'],
    ['//about', '301 /about'],
    ['/blog/page/1/', '301 /blog'],
    ['/tags/TEA/', '302 /tags/tea'],
    ['//example.org/', '404 null'],
    ['/%5Cexample.org/', '404 null'],
    ['/%2Fexample.org/', '404 null'],
    ['/about%0d%0aSet-Cookie:a/', '404 null'],
  ])('%s answers %s', async (path, expected) => {
    expect(await locationOf(path)).toBe(expected)
  })

  test('the other slash policy turns them round', async () => {
    const slashed = await startSite({
      ...BLOG,
      'site.yaml': 'trailingSlash: true\nredirects: { /old: /a }',
      'pages/a.md': post('A', '2020-01-01', 'tags: [t]'),
    })
    const locations = await Promise.all(
      ['/a?b', '/old', '/tags/t', '/feed.xml/'].map(async (path) =>
        (await slashed.fetch(path)).headers.get('location'),
      ),
    )
    expect(locations).toEqual(['/a/?b', '/a/', '/tags/t/', '/feed.xml'])
    expect(await slashed.text('/a/')).toContain('href="/tags/t/"')
    expect(parseXml(await slashed.text('/sitemap.xml')).texts('loc')).toEqual([
      `${ORIGIN}/a/`,
      `${ORIGIN}/`,
      `${ORIGIN}/tags/t/`,
    ])
  })
})

test('posts are paginated, and know their neighbours', async () => {
  expect(await site.text('/blog')).toBe('1/3 |/blog/page/2 second;first;9;8;7;')
  expect(await site.text('/blog/page/3')).toBe('3/3 /blog/page/2| 1;0;')
  expect([
    await site.status('/blog/page/4'),
    await site.status('/blog/page/0'),
    await site.status('/about/page/2'),
  ]).toEqual([404, 404, 404])
  expect(await site.text('/blog/first')).toMatch(/\[T9\|A &lt;b&gt;/)
})

test("lists have dates in the site's language, and keys that only some posts have", async () => {
  expect(await site.text('/covers')).toMatch(
    /^1\. Februar 2020 <(picture|img).*width="60" height="40".*;1\. Januar 2020 calm;$/,
  )
})

test('tags that differ in case share a page, and no others do', async () => {
  expect(await site.text('/tags/tea')).toMatch(/^Tea: A .*;First;$/)
  for (const [n, tag] of TAGS.entries()) {
    const [, url] = /href="(.*?)"/.exec(await site.text(`/t/${n}`))
    expect(await site.text(url)).toBe(`${tag.replace('<b>', '&lt;b&gt;')}: T${n};`)
  }
  const index = (await site.text('/tags')).trim().split('\n')
  expect(index).toHaveLength(TAGS.length + 2)
  expect(index).toContain('/tags/tea 2')
})

test("a post's relative images and links all lead somewhere", async () => {
  const html = await site.text('/blog/second')
  const sources = [...html.matchAll(/<img src="(.*?)"/g)].map(([, src]) => src)
  expect(sources).toEqual([
    ...Array(4).fill(expect.stringMatching(/^\/media\//)),
    'https://example.org/r.png',
  ])
  expect(html).toMatch(/width="30" height="20"/)
  expect(html).toContain(
    '<a href="/blog/first#top">first</a> <a href="/blog/first">sibling</a> <a href="/blog/second/notes.txt">',
  )
  expect(await site.text('/blog/second/notes.txt')).toBe('notes')
  expect(await locationOf('/blog/second/DSC_0042.JPG')).toBe(`302 ${sources[3]}`)
})

test('feeds hold the full text, with absolute URLs and code untouched', async () => {
  const rss = parseXml(await site.text('/feed.xml'))
  const json = JSON.parse(await site.text('/feed.json'))
  expect(rss.texts('title').slice(0, 3)).toEqual(['A & B', 'A <b> &  ]]>', 'First'])
  expect(rss.texts('pubDate')[0]).toBe('Sat, 01 Feb 2020 00:00:00 GMT')
  expect(json.items).toHaveLength(12)
  for (const html of [rss.texts('content:encoded')[0], json.items[0].content_html]) {
    const urls = [...html.matchAll(/<[^>]*? (?:href|src|srcset)="(.*?)"/g)].map(([, url]) => url)
    expect(urls.length).toBeGreaterThan(9)
    expect(urls.filter((url) => !url.startsWith('https://'))).toEqual([])
    expect(html).toContain(`href="${ORIGIN}/blog/second#top"`)
    expect(html).toContain('&lt;a href=&quot;/code&quot;&gt;{{x}}')
  }
})

test('every URL of the sitemap answers, and it leaves out what is not for search engines', async () => {
  const urls = parseXml(await site.text('/sitemap.xml')).texts('loc')
  expect(urls).toEqual(
    expect.arrayContaining([
      `${ORIGIN}/`,
      `${ORIGIN}/blog/first`,
      `${ORIGIN}/tags/tea`,
      `${ORIGIN}/names/caf%C3%A9`,
    ]),
  )
  expect(urls.filter((url) => /draft|future|hidden|admin|404|items|later/.test(url))).toEqual([])
  for (const url of urls) expect([url, await site.status(url)]).toEqual([url, 200])
  expect(await site.text('/robots.txt')).toContain(`Sitemap: ${ORIGIN}/sitemap.xml`)
})

test('development shows drafts and caches nothing, and needs no database', async () => {
  const files = { ...BLOG, 'pages/a.md': post('A', '2020-01-01', 'draft: true'), 'public/robots.txt': 'mine' }
  const development = await startSite(files, { mode: 'development', without: ['DB', 'MEDIA'] })
  await development.text('/')
  const response = await development.fetch('/')
  expect([response.headers.get('x-cache'), await response.text()]).toEqual([
    'BYPASS',
    expect.stringMatching(/^A;/),
  ])
  expect(await development.text('/robots.txt')).toBe('mine')
})

test('an HTML page that names a layout is its body, and a plain one is in the feed in full', async () => {
  const own = await startSite({
    'partials/layout.html': '<h1>{{@title}}</h1>{{body}}',
    'pages/_posts/2020-01-01-old.html':
      '---\ntitle: Old\nlayout: layout\n---\n<p>Imported <script src="demo.js"></script></p>',
    'pages/_posts/demo.js': 'demo()',
    'pages/live.html': '---\ntitle: Live\nlayout: layout\n---\n<% each posts as p %>{{p.summary}}<%/ each %>',
  })
  expect([await own.text('/old'), await own.text('/live'), await own.text('/_posts/demo.js')]).toEqual([
    '<h1>Old</h1><p>Imported <script src="/_posts/demo.js"></script></p>',
    '<h1>Live</h1>Imported',
    'demo()',
  ])
  expect(JSON.parse(await own.text('/feed.json')).items[0].content_html).toContain('<p>Imported')
})
