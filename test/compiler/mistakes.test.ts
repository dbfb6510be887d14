import { spawnSync } from 'node:child_process'
import { readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { BLOG, post } from '../support/samples/blog.ts'
import { GPS, holdsGps, photo } from '../support/samples/images.ts'
import { buildSite, makeSite, REPOSITORY, workerWith, writeFiles } from '../support/site.ts'

const built = (files, mode) => buildSite(makeSite({ ...BLOG, ...files }), mode)
const firstLines = (messages) => messages.map((message) => message.split('\n')[0].replace('templates/', ''))

function snapshot(root) {
  const folder = join(root, '.selvedge')
  const files = readdirSync(folder, { recursive: true }).filter(
    (name) => !name.startsWith('cache') && statSync(join(folder, name)).isFile(),
  )
  return Object.fromEntries(files.map((name) => [name, readFileSync(join(folder, name), 'base64')]))
}

test('the command exits 1 with a position and a frame, and leaves the last output whole', () => {
  const root = makeSite({ ...BLOG, 'partials/card.html': '{{@title}}', 'pages/a.md': 'A' })
  const run = () =>
    spawnSync(process.execPath, [join(REPOSITORY, 'bin/selvedge.js'), 'build'], {
      cwd: root,
      encoding: 'utf8',
    })
  expect(run()).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/3 pages, 0 images.*bundle [\d.]+ KB, in \d+ ms/),
  })
  const before = snapshot(root)
  writeFiles(root, { 'pages/b.html': '\n<% card.html %/>', 'pages/a.md': 'Changed' })
  const { status, stderr } = run()
  expect(status).toBe(1)
  expect(stderr).toContain(
    'templates/partials/card.html:1:3: error: Attribute "title" is missing.\n> 1 | {{@title}}\n    |   ^\n  from templates/pages/b.html:2:1',
  )
  expect(snapshot(root)).toEqual(before)
})

test('a build from the cache writes what a cold one does', async () => {
  const posts = Object.fromEntries(
    Array.from({ length: 40 }, (_, n) => [
      `pages/p${n}.md`,
      post(`P${n}`, `2020-01-01 00:${n + 10}`, '', `é [x](p0.md) ${n}`),
    ]),
  )
  const warm = makeSite({ ...BLOG, ...posts })
  await buildSite(warm)
  const changes = {
    'pages/p0.md': post('Moved', '2021-01-01', 'slug: élsewhere'),
    'pages/p7.md': post('New', '2019-01-01'),
  }
  writeFiles(warm, changes)
  const cold = makeSite({ ...BLOG, ...posts, ...changes })
  // A build records its time.
  vi.setSystemTime(Date.now())
  onTestFinished(() => vi.useRealTimers())
  await Promise.all([buildSite(warm), buildSite(cold)])
  expect(snapshot(warm)).toEqual(snapshot(cold))
})

test("one build reports every kind of mistake, and a shared partial's once", async () => {
  const { errors } = await built({
    'partials/post.html': '{{body}}{{titel}}',
    'pages/a.md': post('A', '2020-01-01'),
    'pages/b.md': post('B', '2020-01-01', 'own: key'),
    'pages/c.md': post('C', '2026-02-30'),
    'pages/d.html':
      '{{+ /static/ap.css}}\n<% each posts as p %>{{p.sumary}}<%/ each %>\n<a href="/nowhere">{{posts}}</a>',
    'pages/e.md': '---\ntitle: E\ntags: [a\n---\n',
    'public/static/app.css': '',
  })
  expect(firstLines(errors)).toEqual([
    'pages/c.md:3:1: error: "date" must be a real date, not "2026-02-30".',
    'pages/d.html:1:1: error: Unknown asset "/static/ap.css".',
    'pages/d.html:2:24: error: "p" has no "sumary".',
    'pages/d.html:3:10: error: The link "/nowhere" leads nowhere.',
    'pages/d.html:3:22: error: This is a list, not text.',
    expect.stringMatching(/^pages\/e.md:3:\d+: error: This YAML cannot be read/),
    expect.stringContaining('partials/post.html:1:11: error: Unknown name "titel"'),
  ])
  expect(errors.join()).toMatch(/Write it as 2026-03-01.*"\/static\/app.css".*"summary".*"title"/s)
})

test.each([
  [{ 'pages/a.html': '', 'pages/a/index.md': '' }, /\/a comes from both this file and templates\/pages\/a/],
  [{ 'pages/a.md': '---\naliases: [/]\n---\n' }, /\/ comes from both/],
  [{ 'pages/[a].html': '', 'pages/[b].html': '' }, /comes from both/],
  [{ 'pages/a.md': '![](/media/gone.png)' }, /does not exist/],
  [
    {
      'pages/a.md': post('A', '2020-01-01', 'by: me'),
      'pages/b.md': post('B', '2020-01-01', 'by: { name: x }'),
      'pages/c.html': '<% each posts as p %>{{p.by}}<%/ each %>',
    },
    /an object, not text/,
  ],
  [
    {
      'site.yaml': 'csp: strict',
      'pages/a.html': '<% img src="https://a.example/a" alt="" style="top: {{page.url}}" %/>',
    },
    /has no hash/,
  ],
  [{ 'pages/health.html': '' }, /Selvedge answers itself/],
  [{ 'pages/admin/a.md': '---\npermalink: /open\n---\n' }, /would need no login/],
  [
    { 'site.yaml': 'languages: [en, fr]', 'pages/admin/a.html': '', 'pages/fr/admin/a.html': '' },
    /would need no login/,
  ],
  [{ 'pages/a.md': '---\nlayout: laoyut\n---\n' }, /a.md:2:9: error: Unknown layout.*"layout.html"/s],
  [{ 'pages/a.md': '', 'partials/layout.html': 'x' }, /does not use \{\{body\}\}/],
  [{ 'pages/wether.data.ts': '', 'pages/weather.html': '' }, /loader has no page.*mean "weather"/s],
  [
    { 'pages/stock.data.ts': '', 'pages/search.html': '' },
    /beside it\.\s+Create templates\/pages\/stock\.html/,
  ],
  [{ 'pages/a.md': Buffer.from('caf\xe9', 'latin1') }, /a.md:1:4.*not valid UTF-8.*Windows-1252/s],
  [{ 'pages/a.md': Buffer.from('abc', 'utf16le') }, /a.md: .*NUL bytes/],
  [{ 'pages/a.md': 'x'.repeat(2 ** 21 + 1) }, /limit of 2 MiB/],
  [{ 'pages/a.html': '<% img src="/static/no.jpg" alt="" %/>' }, /a.html:1:8: error: Unknown image/],
  [{ 'pages/a.html': '<% img src="/a.txt" alt="" %/>', 'public/a.txt': '' }, /not an image/],
  [
    { 'pages/a.html': '---\ncover: no.jpg\n---\n<% img src={{cover}} alt="" %/>' },
    /a.html:2:8: error: Unknown image "no.jpg"/,
  ],
  [{ 'site.yaml': 'redirects: { /a: /b, /b: /a/ }' }, /never end/],
  [{ 'site.yaml': 'title: A\ncache:\n  maxAge: soon' }, /site.yaml:3:3: error: "maxAge" must be a number/],
  [{ 'site.yaml': 'url: example.com' }, /"url" must be an address/],
  [{ 'site.yaml': 'lang: English' }, /language tag/],
  [
    { 'site.yaml': 'csp: strict', 'pages/a.html': '<script>f({{page.url}})</script>' },
    /a.html:1:1: .*has no hash/,
  ],
])('refuses %#: $1', async (files, message) => {
  expect((await built(files)).errors.join('\n')).toMatch(message)
})

test('near misses get a warning, and keys of your own do not', async () => {
  const { errors, warnings } = await built({
    'site.yaml': 'trailingslash: true\nmenu: []\ncache: { maxage: 1 }',
    'pages/a.md': '---\ndarft: true\nlayout: page\n---\n',
  })
  expect(errors).toEqual([])
  expect(warnings.join()).toMatch(/"draft"\?.*no layout "page".*"trailingSlash"\?.*"maxAge"\?/s)
  expect(warnings).toHaveLength(4)
})

test('a photo that is published whole from beside a page loses its location', async () => {
  const tiff = Buffer.concat([Buffer.from('II*\0'), await photo(20, 20).withExif(GPS).jpeg().toBuffer()])
  const root = makeSite({ ...BLOG, 'pages/a.md': '[scan](scan.tif)', 'pages/scan.tif': tiff })
  await buildSite(root)
  expect([tiff, readFileSync(join(root, '.selvedge/assets/scan.tif'))].map(holdsGps)).toEqual([true, false])
})

test('what another generator would have done is pointed out in each file', async () => {
  const files = {
    'pages/a.md': '`{% raw %}`',
    'pages/b.md': 'x\n\n{% highlight c %}',
    'pages/c.md': '{{< figure >}}',
    'pages/p/p.json': '{}',
  }
  expect((await built(files)).warnings).toEqual([
    expect.stringContaining('b.md:3:1'),
    expect.stringContaining('c.md:1:1'),
    expect.stringContaining("Eleventy's data files"),
  ])
})

test("a link to a tag's page needs that page", async () => {
  const { 'pages/tags/[tag].html': _, ...files } = BLOG
  expect(
    (await buildSite(makeSite({ ...files, 'pages/a.md': post('A', '2020-01-01', 'tags: a') }))).warnings,
  ).toEqual([expect.stringContaining('tags/[tag].html')])
})

describe('the link check', () => {
  const site = {
    'site.yaml': 'redirects: { /old: /blog/a }\nroutes: [/declared/*]',
    'src/worker.ts': workerWith(
      "app.post('/hello', f)\napp.get('/users/:id', f)\napp.route('/shop', shop)\napp.use('/members/*', f)",
    ),
    'pages/blog/a.md': post(
      'A',
      '2020-01-01',
      'tags: [Web Dev]\naliases: [/was-a]',
      '## Thé\n\n<div id="raw"></div>',
    ),
    'pages/blog/index.html':
      '---\npaginate: 1\n---\n<main id="main"><% each posts as p %><i id="post-{{p.slug}}"></i><%/ each %></main>',
    'pages/items/[id].html': '{{id}}',
    'pages/draft.md': '---\ndraft: true\n---\n',
    'public/static/a b.pdf': '',
    'public/humans.txt': '',
  }
  const linking = (links) => ({
    ...site,
    'pages/blog/md.md': `---\ntitle: T\n---\n${links.map((link) => `[x](${link})`).join('\n')}`,
    'pages/blog/html.html': links.map((link) => `<a href="${link}"></a>`).join('\n'),
  })

  test('raises no false alarm', async () => {
    const links =
      `/ /blog/a/ /blog/a?x=1#th%C3%A9 /blog/a#raw a ./a#thé ../blog /blog#main /blog#post-a /blog/page/2 /old /old#raw /was-a /tags/web-dev
      /items/7 /feed.xml /sitemap.xml /robots.txt /health /admin /api/openapi.json /hello /users/3 /shop/cart /declared/x /static/a%20b.pdf /humans.txt
      # #top ?page=2 https://example.org/no //example.org mailto:a@example.org`.split(/\s+/)
    expect(await built(linking(links))).toMatchObject({ errors: [], warnings: [] })
  })

  test('finds each broken link, at its place', async () => {
    const links =
      '/blog/b b /blog/a#no #no /old#no /tags/none /static/no.css /items/7/8 /members/x /draft'.split(' ')
    const { errors } = await built(linking(links))
    const places = errors.map((error) => error.split(': ')[0].replace('templates/pages/blog/', ''))
    expect(places).toEqual([
      ...links.map((_, n) => `html.html:${n + 1}:10`),
      ...links.map((_, n) => `md.md:${n + 4}:5`),
    ])
    expect(errors.at(-1)).toContain('draft.md is a draft')
  })

  test('follows links through attributes and site.yaml', async () => {
    const { errors } = await built({
      'site.yaml': 'menu:\n  - url: /\n  - url: /abuot',
      'partials/link.html': '<a href="{{@to}}"></a>',
      'pages/about.html':
        '<% link.html to="/gone" %/><% each site.menu as item %><% link.html to={{item.url}} %/><%/ each %>',
    })
    expect(errors).toEqual([
      expect.stringContaining('about.html:1:18'),
      expect.stringMatching(/site.yaml:3:10.*"\/about"/s),
    ])
  })

  test('only warns when told to, and in development', async () => {
    const files = { 'pages/a.md': '[x](/no) ![y](no.png)' }
    for (const result of [
      await built({ ...files, 'site.yaml': 'brokenLinks: warn' }),
      await built(files, 'development'),
    ]) {
      expect([result.errors.length, result.warnings.length]).toEqual([0, 2])
    }
  })
})
