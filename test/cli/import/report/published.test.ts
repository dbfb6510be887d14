// `--urls`: what the old site published decides.
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { page } from '../pages.ts'
import { imported, oldAndNew, served } from '../support.ts'

const sitemap = (...paths) =>
  `<?xml version="1.0"?><urlset>${paths.map((path) => `<url><loc>https://old.example${path}</loc><image:image><image:loc>https://old.example/a.png</image:loc></image:image></url>`).join('')}</urlset>`
const post = (title, date, body) => page({ title, date, tags: ['posts', 'Green Tea'] }, body)
const ELEVENTY = {
  '.eleventy.js': 'module.exports = () => {}',
  'posts/posts.11tydata.js': 'module.exports = { permalink: (data) => shorten(data) }',
  'posts/a.md': post('Why We Steep', '2020-03-04', 'See [the notes](/posts/2019/notes/).'),
  'posts/b.md': post('A Short History of the Teapot', '2020-03-05'),
  'posts/2019/notes.md': post('Notes', '2019-01-01'),
  'posts/2021/notes.md': post('Notes', '2021-01-01'),
  'posts/secret.md': post('Secret', '2020-03-06'),
  'posts/held.md': page({ title: 'Held', date: '2020-01-01', draft: true, password: 'tea' }),
}

test('a sitemap gives each page its URL, and keeps back the rest', async () => {
  const urls = [
    '/',
    '/2020/why-we-steep/',
    '/2020/short-history-teapot/',
    '/2019/notes/',
    '/2021/notes/',
    '/topics/green-tea/',
    '/2020/',
    '/index.html',
  ]
  const folders = await imported(
    {
      ...ELEVENTY,
      '../maps/index.xml':
        '<sitemapindex><sitemap><loc>https://old.example/a.xml.gz</loc></sitemap></sitemapindex>',
      '../maps/a.xml.gz': gzipSync(sitemap(...urls, '/gone/', '/posts/held/')),
    },
    { flags: (old) => ['--urls', join(old, '../maps/index.xml')] },
  )
  const { report } = folders
  expect(report).toMatch(/posts\/secret\.md: This is a draft, since \S+ does not have it/)
  expect(report).toContain('/gone/ has no page, since no source was found')
  expect(report).toContain('/posts/held/ has no page, since its source is not public')
  expect(report).toContain('/2020/short-history-teapot/ is a guess')
  expect(report).toContain('The list at /2020/ is gone')
  expect(folders.stdout).toMatch(
    /has 9 URLs\. Without a page here: 2\.\nURLs: 3 proved, 0 worked out, 1 guessed\.\n$/,
  )
  const site = await served(folders)
  for (const url of urls) expect((await site.follow(url)).status, url).toBe(200)
  expect(await site.article('/2019/notes/')).toContain('2019-01-01')
  expect(await site.article('/2020/why-we-steep/')).toContain('href="/2019/notes/"')
  for (const url of ['/posts/secret/', '/posts/held/']) expect(await site.status(url)).toBe(404)
})

test('a built folder pairs pages by their text, and shows what was lost', async () => {
  const text =
    'Warm the pot first, and then add one spoon of leaves for each guest who has come to drink with you.'
  const built = (title, html) =>
    `<title>${title}</title><nav>Menu words</nav><main><h1>${title}</h1>${html}<p>Thanks for reading this.</p><p>Next: <a href="/">After ${title}</a></p></main>`
  const { report, read } = await imported(
    {
      '_config.yml': 'title: Tea',
      '_posts/2020-03-04-a.md': page({ title: 'A', desc: 'Sales doubled in May.' }, `${text}\n\n{% chart %}`),
      'whole.md': page({ title: 'Whole' }, 'Every *word* of [this](/) is here.'),
      'marks.md': page(
        {},
        'Pour.\n\n!!! note\n\n    <p><img src="/cup.png"></p>\n\n<!-- Then wait a while. -->',
      ),
      '_site/marks.html': built('', '<p>Pour.</p><img src="/cup.png"><p>Then wait a while.</p>'),
      '_site/tags/index.html': built('Tags', '<p>Find a post by its topic, or by the season.</p>'),
      'notes.txt': 'Private.',
      '_site/sitemap.xml': sitemap('/x7/', '/whole.html', '/made/', '/unbuilt/'),
      '_site/x7/index.html': built('', `<p>${text}</p><p>Sales doubled in May.</p><img src="/sales.png">`),
      '_site/whole.html': built('Whole', '<p>Every <em>word</em> of <a href="/">this</a> is here.</p>'),
      '_site/made/index.html': built('Made', '<p>A plugin made this.</p>'),
      '_site/stale/index.html': built('Stale', '<p>This was deleted.</p>'),
      'index.md': page({ layout: 'home' }, ''),
      '_site/index.html': `<body><article>${text}</article><p>The theme had a welcome of its own.</p>`,
      'long.md': page({}, text.repeat(9)),
      '_site/long.html': built('', `<p>${text.repeat(9)} ${'And more. '.repeat(20)}</p>`),
      '_site/was/index.html': '<meta http-equiv="refresh" content="0; url=/x7/">',
    },
    { flags: (old) => ['--urls', join(old, '_site')] },
  )
  expect(read('templates/pages/blog/2020-03-04-x7.md')).toContain('Warm the pot')
  expect(report).toContain('a.md: The old /x7/ had words that this page lacks: "Sales doubled in May."')
  expect(report).toContain('a.md: The old /x7/ had images that this page lacks: "sales.png"')
  expect(report).toContain(
    'index.md: The old / had words that this page lacks: "The theme had a welcome of its own.".',
  )
  expect(report).toContain('long.md: The old /long.html had words')
  for (const line of ['did not: "!!! note" and 1 more', 'lacks: "cup.png"', 'lacks: "Then wait a while."'])
    expect(report).toContain(line)
  expect(report).toContain('The old /tags/ had words that the new lists lack: "Find a post')
  expect(report).toContain('/unbuilt/ has no page')
  expect(report).not.toContain('whole.md')
  expect(read('templates/pages/made.md')).toMatch(/^---\ntitle: Made\n---\n\nA plugin made this/)
  expect(read('templates/pages/stale.md')).toContain('draft: true')
  expect(report).toContain('/stale/ has no page')
  expect(read('public/_redirects')).toContain('/was /x7/ 301')
  expect(() => read('public/notes.txt')).toThrow()
})

test('without proof, guesses are named and a built folder is offered', async () => {
  const { move } = oldAndNew({ ...ELEVENTY, '_site/index.html': '<p>Home' })
  const { stdout } = await move('', '--dry-run', '--permalink', '/:year/:title/')
  expect(stdout).toContain('posts/a.md: /2020/why-we-steep/ is a guess')
  expect(stdout).toMatch(/again with --urls \S+_site\nURLs: 0 proved, 0 worked out, 5 guessed\.\n$/)
})

test.each([
  ['<html><p>Not found', 'lists no URL'],
  [sitemap('/a/', '/b/').slice(0, -20), 'breaks off'],
  [sitemap('/x/', '/y/'), "Is it another site's?"],
])('a wrong sitemap is refused: %#', async (text, message) => {
  const { move, old } = oldAndNew({ ...ELEVENTY, 'map.xml': text })
  const { status, stderr } = await move('', '--urls', join(old, 'map.xml'))
  expect([status, stderr]).toEqual([1, expect.stringContaining(message)])
})

test.each([
  ['a sitemap', 'sitemap.xml', 'b', 'a'],
  ['a built folder', '', 'a', 'b'],
])('of two sources with one URL, %s gets the one that was shown', async (_, file, shown, hidden) => {
  const texts = { a: 'Warm the pot before the leaves go in.', b: 'Cold water takes all night to brew.' }
  const source = (name) => page({ title: 'Tea', date: '2020-01-01', url: '/tea/' }, texts[name])
  const folders = await imported(
    {
      'hugo.toml': 'title = "Old"',
      'content/posts/a.md': source('a'),
      'content/posts/b.md': source('b'),
      '../built/sitemap.xml': sitemap('/', '/tea/'),
      '../built/tea/index.html': `<main><h1>Tea</h1><p>${texts.a}</p></main>`,
    },
    { flags: (old) => ['--urls', join(old, '../built', file)] },
  )
  expect(folders.report).toContain(
    `posts/${hidden}.md: This is a draft, since "content/posts/${shown}.md" has /tea/ too`,
  )
  const site = await served(folders)
  expect(await site.article('/tea/')).toContain(texts[shown])
  expect(await site.text('/feed.xml')).not.toContain(texts[hidden])
})

test('a term page that lost its own words is named', async () => {
  const folders = await imported(
    {
      'hugo.toml': 'title = "Old"',
      'content/posts/a.md': post('Why We Steep', '2020-03-04', 'Warm the pot.'),
      '../built/sitemap.xml': sitemap('/', '/posts/', '/posts/a/', '/tags/green-tea/'),
      '../built/posts/a/index.html': '<main><p>Warm the pot.</p></main>',
      '../built/tags/green-tea/index.html':
        '<main><p>These leaves are steamed or roasted soon after the harvest.</p></main>',
    },
    { flags: (old) => ['--urls', join(old, '../built')] },
  )
  expect(folders.report).toContain('The old /tags/green-tea/ had words that the new lists lack')
})

test('pages whose URLs differ only in a last slash do not make a new URL', async () => {
  const folders = await imported(
    {
      '_config.yml': 'title: Old',
      'tea.md': page({ title: 'Tea', permalink: '/tea' }, 'Warm the pot.'),
      'tea/index.md': page({ title: 'Tea' }, 'Use cold water.'),
      '../sitemap.xml': sitemap('/', '/tea', '/tea/'),
    },
    { flags: (old) => ['--urls', join(old, '../sitemap.xml')] },
  )
  expect(folders.report).toContain('tea.md: This is a draft, since "tea/index.md" has /tea/ too')
  expect(folders.report).not.toContain('/tea-2')
})
