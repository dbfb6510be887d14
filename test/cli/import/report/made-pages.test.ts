// With a sitemap, what code, data, a layout or a plugin made keeps its URL.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { page } from '../pages.ts'
import { imported, oldAndNew, served } from '../support.ts'

const listing = (paths, origin = 'https://old.example') => paths.map((path) => origin + path).join('\n')
const withUrls = (files, paths, starter = true) =>
  imported(
    { ...files, '../urls.txt': listing(paths) },
    { starter, flags: (old) => ['--urls', join(old, '../urls.txt')] },
  )

/** The lines of a dry run. */
async function plan(files, paths, origin) {
  const { move, old } = oldAndNew({ ...files, '../urls.txt': listing(paths, origin) })
  const { status, stdout, stderr } = await move('', '--dry-run', '--urls', join(old, '../urls.txt'))
  expect(status, stderr).toBe(0)
  return stdout
}

const INTRO = 'We have grown and sold green tea on this hill for many years. '.repeat(2).trim()

test("Astro's pages keep their fixed text, and that of their components", async () => {
  const { read, report } = await withUrls(
    {
      'astro.config.mjs': 'export default {}',
      'src/components/Card.astro':
        '---\nconst { tea } = Astro.props\n---\n<p class="x">Ask at the counter.</p>',
      'src/pages/index.astro': `<Layout><nav>Menu</nav><p>${INTRO}</p></Layout>`,
      'src/pages/teas/index.astro': `---
import Card\u00a0from '@components/Card.astro'
const key = 'SECRET'
---
<Layout title="Our teas" key={key}>
  <Card title="Sencha" tea={{ key }} />
  {import.meta.env.DEV && <p>SECRET</p>}
</Layout>`,
      'src/pages/news/first.md': page({ title: 'First', pubDate: '12/31/2099 12:05' }),
      'src/pages/plan.astro': "---\nimport { Content } from '../../PLAN.md'\n---\n<Content />",
      'src/notes/2020-01-02-frost.md': 'Cover the plants.',
      'PLAN.md': 'Plant more.',
      'src/pages/news/second.md': page({ postSlug: 'x_9' }),
      'src/pages/club.astro': "---\nif (!user) return Astro.redirect('/')\n---\n<p>Only for our members.</p>",
      'src/pages/loop.astro':
        "---\nimport Self from './loop.astro'\n---\n<Self /><Self /><p>Round and round.</p>",
    },
    ['/', '/teas/', '/club/', '/loop/', '/news/first/', '/plan/', '/n/frost/', '/news/x_9.html/'],
  )
  expect(read('templates/pages/teas.md')).toBe('---\ntitle: Our teas\n---\n\nSencha\n\nAsk at the counter.\n')
  expect(read('templates/pages/index.md')).toContain(`---\n\n${INTRO}\n`)
  expect(read('templates/pages/loop.md')).toContain('---\n\nRound and round.\n')
  expect(report).toContain('index.astro: /teas/ was made by code, and only its fixed text')
  expect(report).toMatch(/first\.md: .* its date is now 20\d\d-\d\d-\d\d, and not 2099-12-31 12:05/)
  expect(read('templates/pages/plan.md')).toContain('Plant more.')
  expect(report).toContain('/club/ has no page')
  expect(report).toContain('Without a page here: 1.')
})

test("Docusaurus's pages in React", async () => {
  const { read } = await withUrls(
    {
      'docusaurus.config.js': "module.exports = { presets: ['classic'] }",
      'docs/a.md': page({ title: 'A' }),
      'blog/2020-03-04-b.md': page({ title: 'B', tags: ['clay'] }),
      'src/pages/help/index.js': `export default function Help() {
  return <Layout><p>All about leaves{count}</p><Link to="/docs/a">Start</Link></Layout>
}`,
    },
    ['/docs/a', '/help', '/blog/2020/03/04/b', '/blog/tags', '/blog/tags/clay'],
    'docs',
  )
  expect(read('templates/pages/help.md')).toContain('All about leaves\n\n[Start](/docs/a)')
  expect(read('public/_redirects')).toContain('/blog/tags /tags 301')
  expect(read('templates/pages/tags/index.html')).toContain('each tags')
})

test("Eleventy's pages from data or a layout, and its other files", async () => {
  const { read } = await withUrls(
    {
      '.eleventy.js': 'module.exports = () => {}',
      '_data/teas.json': '[{ "name": "Sencha" }, { "name": "Unsold" }]',
      'tea.njk':
        '---\npagination: { data: teas, size: 1, alias: tea }\npermalink: "/t/{{ tea.name | slugify }}/"\neleventyComputed: { title: "{{ tea.name }}" }\n---\n<p>Try {{ tea.name }}.</p>',
      'names.njk': '---\npermalink: /names.json\n---\n["{{ teas[0].name }}"]',
      'keys.njk': '---\npermalink: /keys.json\n---\n[]',
      '_includes/visit.njk': '<p>Come by on {{ day }}.</p>{% include "side.njk" %}',
      '_includes/side.njk': '{# To do #}',
      'visit.md': page({ layout: 'visit', day: 'Monday' }, ''),
      'posts.md': page({ layout: 'posts' }, ''),
      'posts/a.md': page({ date: '2020-01-01' }),
      'admin/index.html': '<script src="https://cdn.example/decap-cms.js"></script>',
      'shop.hbs': '<p>The shop is open.{{> hours}}</p>',
    },
    ['/t/sencha/', '/names.json', '/visit/', '/shop/', '/posts/', '/posts/a/', '/admin/'],
  )
  expect(read('templates/pages/t/sencha.html')).toMatch(/title: Sencha.*Try Sencha/s)
  expect(read('templates/pages/posts/index.html')).toContain('post-list.html')
  expect(read('templates/pages/old/admin.html')).toContain('draft: true')
  expect(read('public/names.json')).toBe('["Sencha"]')
  expect(read('templates/pages/visit.md')).toMatch(/Come by on Monday\.\n$/)
  expect(read('templates/pages/shop.md')).toContain('The shop is open.\n')
  for (const file of ['templates/pages/t/unsold.html', 'public/keys.json']) expect(() => read(file)).toThrow()
})

test("Jekyll below another path, with a theme's pages and the error page", async () => {
  const urls = [
    '/',
    '/news/green/',
    '/news/',
    '/cv/',
    '/all/',
    '/tags/',
    '/find.json',
    '/news/index.html',
    '/notes/',
    '/photos/',
    '/game/',
    '/dev/2020/leaf/',
  ]
  const folders = await withUrls(
    {
      '_config.yml': 'baseurl: /dev\npermalink: /news/:title/',
      '_posts/2020-03-04-green.md': page({ title: 'Green', tags: ['leaf'], alias: '/2020/leaf/' }),
      '_layouts/cv.html': '<nav>Menu</nav><p>I work at {{ page.shop }}.</p>',
      'cv.md': page({ layout: 'cv', shop: 'the mill' }, ''),
      'all.md': '---\nlayout: archive\n---\n',
      'tags.md': page({ layout: 'tags' }, ''),
      'find.json': '---\n---\n["{{ site.posts[0].title }}"]',
      'notes.txt': page({ permalink: '/notes/' }),
      'photos.md': page(
        { image: '/lost.png', shots: [{ src: 'https://a.example/b.png', caption: 'Our hill' }] },
        '',
      ),
      'index.html': '<h1>Tea</h1><p>Welcome to our hill.</p>',
      'admin/index.html': '<p>Log in.</p>',
      'game/index.html': '<p>Play.</p>',
      '404.md': page({ title: 'Spilt' }, 'This cup is empty.'),
    },
    [...urls, '/404.html', '/admin/'],
  )
  const site = await served(folders)
  for (const url of urls) expect((await site.follow(url)).status, url).toBe(200)
  for (const url of ['/news/', '/all/']) expect(await site.article(url)).toContain('href="/news/green/"')
  expect(await site.article('/')).toContain('Welcome to our hill.')
  expect(await site.article('/cv/')).toContain('I work at the mill.')
  expect(await site.article('/tags/')).toContain('href="/tags/leaf/"')
  expect(await site.article('/photos/')).toMatch(/<img[^>]*b\.png.*Our hill/s)
  expect(site.report).toContain('photos.md: The cover "/lost.png" cannot be shown')
  expect(site.report).toContain('/admin/ has no page')
  expect(await site.text('/find.json')).toBe('["Green"]')
  expect(await site.status('/404.html')).toBe(404)
  expect(await site.article('/404.html')).toContain('This cup is empty.')
})

test('a draft is published if the live sitemap has it, unless it had a password', async () => {
  const files = {
    'hugo.toml': '',
    'content/out.md': page({ draft: true }),
    'content/in.md': '{"draft":true}\nText.',
    'content/club/_index.md': page({ cascade: { password: 'tea' } }),
    'content/club/locked.md': page({}),
    'content/team.md': page({ layout: 'team' }, ''),
    'layouts/_default/team.html': '{{ define "main" }}<p>Four of us pick tea.</p>{{ end }}',
  }
  const urls = ['/out/', '/club/locked/', '/team/']
  const output = await plan(files, urls)
  for (const url of ['/out/', '/in/ (draft)', '/club/locked/ (draft)']) expect(output).toContain(`  ${url}\n`)
  expect(output).toContain('out.md: This is held back in its source. It is published')
  expect(output).toContain('team.md: /team/ was made by code')
  expect(await plan(files, urls, 'http://localhost:1313')).toContain('  /out/ (draft)\n')
})

test.each(['src/pages/sitemap.xml.js', 'public/sitemap.xml'])(
  'a draft stays one if its sitemap is %s',
  async (file) => {
    const files = { 'astro.config.mjs': '', 'src/pages/a.md': page({ draft: true }), [file]: '' }
    expect(await plan(files, ['/a/'])).toContain('  /a/ (draft)\n')
  },
)

test('a page that a plugin encrypted stays a draft', async () => {
  const files = {
    'mkdocs.yml': 'plugins: [{ encryptcontent: { global_password: tea } }]',
    'docs/a.md': '# A',
  }
  expect(await plan(files, ['/a/'])).toContain('  /a/ (draft)\n')
  const { move, old } = oldAndNew({
    'hugo.toml': '',
    'content/a.md': page({}),
    'public/a/index.html': '<form class="staticrypt-form"><input type="password"></form>',
  })
  expect((await move('', '--dry-run', '--urls', join(old, 'public'))).stdout).toContain('  /a/ (draft)\n')
})

test("MkDocs' translations, below a version", async () => {
  const urls = ['/2.0/', '/2.0/fr/', '/2.0/pots/', '/2.0/fr/pots/']
  const output = await plan(
    {
      'mkdocs.yml': 'plugins: [{ i18n: { languages: [{ locale: en, default: true }, { locale: fr }] } }]',
      ...Object.fromEntries(
        ['index', 'index.fr', 'pots.en', 'pots.fr'].map((name) => [`docs/${name}.md`, '# Tea']),
      ),
    },
    urls,
  )
  expect(output).toContain('templates/pages/fr/docs/pots.md  /2.0/fr/pots/\n')
  expect(output).toContain('URLs: 4 proved')
})

test("--download takes what has no source from the sitemap's host", async () => {
  const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="4" height="4"/>'
  const answers = {
    '/urls.txt': listing([
      '/',
      '/why-we-steep/',
      '/old/why-we-steep/',
      '/shop/',
      '/gone/',
      '/away/',
      '/held/',
    ]),
    '/why-we-steep/': '<main><p>Text.</p><p>A plugin added this line.</p></main>',
    '/shop/':
      '<main><h1>Shop</h1><p>From the database.</p><img src="/made/cup.svg"><img src="/lost.png"></main>',
    '/made/cup.svg': svg,
    '/': `<p>The theme said hello. ${INTRO}</p>`,
  }
  const server = createServer(({ url }, response) => {
    const location = `http://localhost:${server.address().port}/away/`
    if (url === '/away/') return response.writeHead(302, { location }).end()
    response.writeHead(answers[url] ? 200 : 404, url.endsWith('/') ? { 'content-type': 'text/html' } : {})
    response.end(answers[url])
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  const flags = () => ['--download', '--urls', `http://127.0.0.1:${server.address().port}/urls.txt`]
  const files = { 'hugo.toml': '', 'content/why-we-steep.md': page({}, 'Text.'), 'static/a.txt': 'A' }
  files['content/held.md'] = page({ draft: true })
  const { read, report } = await imported(files, { flags }).finally(() => server.close())
  expect(read('templates/pages/index.md')).toContain('The theme said hello.')
  expect(read('templates/pages/shop.md')).toContain('From the database.')
  expect([read('public/made/cup.svg'), read('public/a.txt')]).toEqual([svg, 'A'])
  expect(read('templates/pages/why-we-steep.md')).toContain('aliases: [/old/why-we-steep]')
  expect(read('templates/pages/held.md')).toContain('draft: true')
  expect(report).toContain('/away/ was not downloaded: it redirects to http://localhost:')
  for (const line of ['"A plugin added this line."', '/lost.png was not downloaded', '/gone/ has no page'])
    expect(report).toContain(line)
})

test('a Jekyll post that was published at its local date keeps that URL', async () => {
  const { read } = await withUrls(
    {
      '_config.yml': 'permalink: /:year/:month/:day/:title',
      '_posts/2010-12-29-late.md': page({ title: 'Late', date: '2010-12-29 20:43:00 -06:00' }),
    },
    ['/', '/2010/12/29/late'],
  )
  expect(read('templates/pages/blog/2010-12-29-late.md')).not.toMatch(/draft|aliases/)
})
