// What the old site did not show, and what an import must not change in silence.
import { expect, test } from 'vitest'
import { page } from './pages.ts'
import { oldAndNew } from './support.ts'
import { exportOf } from './wordpress-export.ts'

async function imported(files, ...args) {
  const site = oldAndNew(files)
  const { status, stderr } = await site.move(...args)
  expect(status, stderr).toBe(0)
  return site
}

const HUGO = { 'hugo.toml': 'baseURL = "https://tea.example"' }

test.each([
  ['Hugo', HUGO, 'content/'],
  ['Jekyll', { '_config.yml': 'title: Tea' }, ''],
  ['Eleventy', { '.eleventy.js': 'module.exports = () => {}' }, ''],
  ['Astro', { 'astro.config.mjs': 'export default {}' }, 'src/pages/'],
])('a menu that is made up for %s has no page that was kept out of sight', async (_, config, folder) => {
  const { read } = await imported({
    ...config,
    [`${folder}about.md`]: page({ title: 'About' }),
    [`${folder}party.md`]: page({ title: 'Party', unlisted: true }),
    [`${folder}thanks.md`]: page({ title: 'Thanks', sitemap: false }),
  })
  expect(read('templates/site.yaml')).toContain('About')
  expect(read('templates/site.yaml')).not.toMatch(/party|thanks/i)
})

test("a section's links leave out its unlisted pages", async () => {
  const { read } = await imported({
    ...HUGO,
    'content/docs/_index.md': page({ title: 'Docs' }),
    'content/docs/open.md': page({ title: 'Open' }),
    'content/docs/party.md': page({ title: 'Party', build: { list: 'never' } }),
  })
  expect(read('templates/pages/docs/index.md')).toContain('[Open]')
  expect(read('templates/pages/docs/index.md')).not.toMatch(/party/i)
})

test('a WordPress block shows only what is published', async () => {
  const blocks = [{ status: 'publish' }, { status: 'draft' }, { status: 'private' }, { status: 'trash' }]
  const parts = [...blocks, { post_password: 'tea' }].map((fields, index) => ({
    post_id: 10 + index,
    post_type: 'wp_block',
    content: `<p>Part ${index}</p>`,
    ...fields,
  }))
  const content = parts.map(({ post_id }) => `<!-- wp:block {"ref":${post_id}} /-->`).join('\n')
  const tea = { post_id: 1, post_type: 'page', title: 'Tea', path: '/tea/', content }
  const { read } = await imported(
    { 'export.xml': exportOf('https://tea.example', [...parts, tea]) },
    'export.xml',
  )
  expect(read('templates/pages/tea.md').match(/Part \d/g)).toEqual(['Part 0'])
})

test("a shortcode's size or count names no upload", async () => {
  const upload = (post_id) => ({
    post_id,
    post_type: 'attachment',
    attachment_url: `https://tea.example/up/${post_id}.png`,
  })
  const content = '[slider images="2" bg_image_id="3" image1="4" image_width="300" max_photos="5"]'
  const tea = { post_id: 1, post_type: 'page', title: 'Tea', path: '/tea/', content }
  const { read } = await imported(
    { 'export.xml': exportOf('https://tea.example', [...[2, 3, 4, 5, 300].map(upload), tea]) },
    'export.xml',
  )
  expect(read('templates/pages/tea.md').match(/\d+(?=\.png)/g)).toEqual(['2', '3', '4'])
})

test("Eleventy's computed permalink can keep back a page that has its own", async () => {
  const { move } = oldAndNew({
    '.eleventy.js': 'module.exports = () => {}',
    'posts/posts.11tydata.js':
      "export default { tags: 'posts', eleventyComputed: { permalink: (data) => (data.wip ? false : data.permalink) } }",
    'posts/green.md': page({ title: 'Green', date: '2020-03-04', permalink: '/green/' }),
    'posts/plan.md': page({ title: 'Plan', date: '2020-03-04', permalink: '/plan/', wip: true }),
    'notes/notes.11tydata.js': 'export default { permalink: (data) => false }',
    'notes/shown.md': page({ title: 'Shown', permalink: '/shown/' }),
  })
  const { stdout } = await move('', '--dry-run')
  for (const url of ['/green/', '/posts/plan/ (draft)', '/shown/']) expect(stdout).toContain(`  ${url}\n`)
})

test('a quote in a block of text swallows no key', async () => {
  const { read } = await imported({
    '_config.yml': 'title: Tea',
    'plan.md':
      "---\nmood: a\nmood: b\nnotes: |\n  Ada: 'tis soon\npublished: false\nwho: the cats'\n---\nText.\n",
  })
  expect(read('templates/pages/plan.md')).toMatch(/^draft: true$/m)
})

test('a title that comes from a heading is its words', async () => {
  const { read } = await imported({
    '_config.yml': 'title: Tea',
    'sharp.md': page({}, '# Learning C#\n\nText.'),
    'closed.md': page({}, '# Tea ##\n\nText.'),
    'marked.md': page({}, '# _Good_ tea\n\nText.'),
    'snake.md': page({}, '# On snake_case\n\nText.'),
  })
  expect(read('templates/pages/sharp.md')).toMatch(/^title: .?Learning C#/m)
  expect(read('templates/pages/closed.md')).toContain('title: Tea\n')
  expect(read('templates/pages/marked.md')).toContain('\n# _Good_ tea')
  expect(read('templates/pages/snake.md')).toContain('title: On snake_case\n')
})

test.each([
  ['Hugo', HUGO, 'content/a.md', '{{< details "More" >}}', '{{< /details >}}'],
  ['Jekyll', { '_config.yml': 'title: Tea' }, 'a.md', ':::note', ':::'],
  ['Astro', { 'astro.config.mjs': 'export default {}' }, 'src/pages/a.mdx', '<Tab>', '</Tab>'],
])('code that is all a call of %s holds keeps its indentation', async (_, config, file, open, close) => {
  const code = '```py\nif tea:\n    pour()\n\n    drink()\n```'
  const indented = code.replace(/^(?=.)/gm, '  ')
  const body = [code, indented].map((block) => `${open}\n${block}\n${close}`).join('\n\n')
  const { read } = await imported({ ...config, [file]: page({ title: 'A' }, body) })
  expect(read('templates/pages/a.md').split(`\n${code}\n`)).toHaveLength(3)
})

test('code that shows Markdown is not converted', async () => {
  const link = '[About](about.md){: .big}'
  const blocks = [
    ...['> ', '- ', '    '].map((margin) => `~~~md\n${margin}~~~\n${link}\n~~~`),
    '    <div markdown="1">\n    *Tea*\n    </div>',
  ]
  const nested = '<div>\n\n    <div markdown="1">\n    *Milk*\n    </div>\n\n</div>'
  const { read } = await imported({
    '_config.yml': 'title: Tea',
    'about.md': page({}),
    'a.md': page({}, [...blocks, nested, link].join('\n\nText.\n\n')),
  })
  for (const block of blocks) expect(read('templates/pages/a.md')).toContain(block)
  expect(read('templates/pages/a.md')).toMatch(/\n\*Milk\*\n.*\n\[About\]\(\/about\.html\)\n$/s)
})

/** The old URLs that the plan publishes, of pages and of files. */
async function published(files) {
  const { stdout, stderr } = await oldAndNew(files).move('', '--dry-run')
  expect(stderr).toBe('')
  const found = stdout.matchAll(/^write {2}(?:public|\S.*? {2})(\/(?!_redirects).*)(?<!\(draft\))$/gm)
  return Array.from(found, ([, url]) => url).sort()
}

const [PAST, FUTURE] = ['2020-03-04', '2999-01-01']

test('a Hugo page that is not public yet, or any more, is a draft', async () => {
  const urls = await published({
    'hugo.toml': '[frontmatter]\npublishDate = ["goLive", ":default"]\nexpiryDate = ["until", ":default"]',
    'content/open.md': page({ date: FUTURE, publishDate: PAST }),
    'content/launch.md': page({ publishDate: FUTURE }),
    'content/live.md': page({ goLive: FUTURE }),
    'content/over.md': page({ until: PAST }),
    'content/offer/index.md': page({ date: FUTURE }),
    'content/offer/terms.pdf': '',
    'content/soon/_index.md': page({ date: FUTURE }),
    'content/soon/a.md': page({}),
    'content/gone/_index.md': page({ expiryDate: PAST }),
    'content/gone/a.md': page({}),
  })
  expect(urls).toEqual(['/', '/open/'])
})

test('a Hugo post appears when it did there', async () => {
  const { read } = await imported({
    ...HUGO,
    'content/posts/later.md': page({ date: PAST, published: FUTURE }),
    'content/posts/event.md': page({ date: FUTURE, publishDate: PAST }),
  })
  expect(read(`templates/pages/posts/${FUTURE}-later.md`)).not.toContain('draft')
  expect(read(`templates/pages/posts/${PAST}-event.md`)).not.toContain('draft')
})

test.each([
  ['', ['/fair.html']],
  ['future: true', ['/fair.html', '/talks/a.html']],
])("a Jekyll collection's later page, with %j", async (setting, urls) => {
  const found = await published({
    '_config.yml': `collections: { talks: { output: true } }\n${setting}`,
    '_talks/a.md': page({ date: FUTURE }),
    'fair.md': page({ date: FUTURE }),
  })
  expect(found).toEqual(['/', ...urls])
})

test('Jekyll leaves out the same files', async () => {
  const urls = await published({
    '_config.yml': `exclude: ["*.psd", "*/private", "[Tt]odo.md", test/, CHANGELOG]
include: [_pages]
destination: docs`,
    'img/logo.psd': '',
    'a/b/private/key.txt': '',
    'todo.md': page({}),
    'test/a.md': page({}),
    'testimonials.md': page({}),
    'CHANGELOG.md': page({}),
    'changelog/index.md': page({}),
    '_pages/about.md': page({}),
    '_pages/_old.md': page({}),
    '_pages/logo.psd': '',
    '~$cv.docx': '',
    'docs/stale.html': '',
    '_posts/_old/2020-03-04-a.md': page({}),
    'plans/_drafts/a.md': page({}),
  })
  expect(urls).toEqual(['/', '/_pages/about.html', '/changelog/', '/testimonials.html'])
})

test("posts outside Jekyll's collections_dir are drafts", async () => {
  const urls = await published({
    '_config.yml': 'collections_dir: all\npermalink: /:title/',
    'all/_posts/2020-03-04-in.md': page({}),
    '_posts/2020-03-04-out.md': page({}),
  })
  expect(urls).toEqual(['/', '/in/'])
})

test('an unpublished Jekyll page is no redirect and no file', async () => {
  const { read } = await imported({
    '_config.yml': 'collections: [team]',
    'about.md': page({}),
    'next.md': page({ published: false, redirect_to: 'https://next.example/' }),
    'prices.json': page({ published: false }, '{}'),
    '_team/pay.json': page({}, '{}'),
  })
  expect(read('templates/pages/next.md')).toMatch(/^draft: true$/m)
  for (const file of ['prices.json', 'team/pay.json']) expect(() => read(`public/${file}`)).toThrow()
})

test("categories and a collection's files are where Jekyll put them", async () => {
  const urls = await published({
    '_config.yml': `permalink: /:categories/:title/
collections: { talks: { output: true, permalink: /said/:path/ } }
defaults: [{ scope: { path: "", type: posts }, values: { categories: [blog] } }]`,
    'shop/_posts/2020-03-04-a.md': page({ category: 'one', categories: ['two'] }),
    '_talks/tea/slides.pdf': '',
  })
  expect(urls).toEqual(['/', '/said/tea/slides.pdf', '/shop/', '/shop/blog/two/one/a/'])
})

test("Hugo's mounts leave out their files, and those that are not read are reported", async () => {
  const mounts = [
    { source: 'content', target: 'content', excludeFiles: ['internal/**'] },
    { source: 'static', target: 'static', files: ['! **.psd'] },
    { source: 'docs', target: 'content/manual' },
  ]
  const files = {
    'hugo.json': JSON.stringify({ module: { mounts } }),
    'content/a.md': page({}),
    'content/internal/b.md': page({}),
    'static/img/logo.psd': '',
    'static/img/logo.txt': '',
    'docs/c.md': page({}),
  }
  expect(await published(files)).toEqual(['/', '/a/', '/img/logo.txt'])
  expect((await oldAndNew(files).move('', '--dry-run')).stdout).toMatch(/docs: Not imported.*content\/manual/)
})

test("the first of a Hugo section's cascades for production wins", async () => {
  const cascade = [
    { _target: { environment: 'development' }, draft: false },
    { _target: { path: '/docs/next/**' }, draft: true },
    { draft: false },
  ]
  const urls = await published({
    ...HUGO,
    'content/docs/_index.md': page({ cascade }),
    'content/docs/a.md': page({}),
    'content/docs/next/b.md': page({}),
  })
  expect(urls).toEqual(['/', '/docs/', '/docs/a/'])
})

test("a bundle's files are published as Hugo published them", async () => {
  const files = {
    ...HUGO,
    'content/a/index.md': page({ _build: { publishResources: false } }, '[Shown](shown.pdf)'),
    'content/a/shown.pdf': '',
    'content/a/original.pdf': '',
    'content/b/index.md': page({ url: '/else/where.html' }),
    'content/b/map.pdf': '',
  }
  expect(await published(files)).toEqual(['/', '/a/', '/else/map.pdf', '/else/where.html'])
  expect((await imported(files)).read('templates/pages/a.md')).toContain('[Shown](a/shown.pdf)')
})

test('Eleventy ignores and copies the same files', async () => {
  const urls = await published({
    '.eleventy.js': `module.exports = (config) => {
      config.ignores.add('src/private/**')
      config.watchIgnores.add('src/about.md')
      return { dir: { input: 'src' }, templateFormats: ['md', 'pdf'] }
    }`,
    'src/.eleventyignore': 'notes',
    'src/about.md': page({}),
    'src/private/a.md': page({}),
    'src/private/a.pdf': '',
    'src/notes/a.md': page({}),
    'src/mockup.html': '<p>Soon',
    'src/cv.pdf': '',
    'src/next/next.json': '{ "eleventyComputed": { "draft": true } }',
    'src/next/a.md': page({}),
  })
  expect(urls).toEqual(['/', '/about/', '/cv.pdf'])
})

test.each([
  ["{ type: 'content' }", '_old/b.md'],
  ["{ loader: glob({ base: './src/content/blog', pattern: ['**/*.md', '!old/**'] }) }", 'old/b.md'],
])('the Astro collection %s does not publish %s', async (settings, file) => {
  const urls = await published({
    'astro.config.mjs': 'export default {}',
    'src/content/config.ts': `export const collections = { blog: defineCollection(${settings}) }`,
    'src/pages/blog/[...id].astro': "---\ngetCollection('blog')\n---",
    'src/content/blog/a.md': page({ pubDate: PAST }),
    [`src/content/blog/${file}`]: page({ pubDate: PAST }),
  })
  expect(urls).toEqual(['/', '/blog/a/'])
})

function importedPage(content) {
  const tea = { post_id: 1, post_type: 'page', title: 'Tea', path: '/tea/', content }
  return imported({ 'export.xml': exportOf('https://tea.example', [tea]) }, 'export.xml')
}

test("a WordPress post's code stays as it was shown", async () => {
  const cases = [
    ['<pre class="wp-block-verse">one<br>  two<br />\nthree</pre>', '```\none\n  two\nthree\n```'],
    ['<pre><code>Write [php]echo 1;[/php]</code></pre>', '```\nWrite [php]echo 1;[/php]\n```'],
    ['Use <code>[code]x[/code]</code> here.', 'Use `[code]x[/code]` here.'],
    ['<pre>[code lang="c"]int a;[/code]</pre>', '```c\nint a;\n```'],
    ['[code]get("?a=1&copy=2") &lt; 3[/code]', '```\nget("?a=1&copy=2") < 3\n```'],
    ['[java]\nList<String> a;\n  int b;\n[/java]', '```java\nList<String> a;\n  int b;\n```'],
  ]
  const { read } = await importedPage(cases.map(([content]) => content).join('\n\n'))
  expect(read('templates/pages/tea.md')).toContain(cases.map(([, markdown]) => markdown).join('\n\n'))
})

test.each([
  ['[restrict level="2"]The recipe[/restrict]', true],
  ['[mepr-active rule="1"]The recipe[/mepr-active]', true],
  ['[team_members]Ada[/team_members] in [private] life', false],
])('a WordPress page with %s is a draft: %s', async (content, isDraft) => {
  const { read } = await importedPage(content)
  expect(read('templates/pages/tea.md').includes('draft: true')).toBe(isDraft)
  expect(read('.selvedge/import-report.txt').includes('some readers')).toBe(isDraft)
})
