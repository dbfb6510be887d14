// URLs that a short function decided, in Eleventy and Astro.
import { expect, test } from 'vitest'
import { page } from './pages.ts'
import { movedIn, oldAndNew } from './support.ts'

const SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="4" height="4"/>'
const post = (more = {}, body = undefined) => page({ title: 'Tea', date: '2020-03-04', ...more }, body)
const route = (params) =>
  `---\nexport async function getStaticPaths() {\n  const posts = await getCollection('blog')\n  return posts.map((post) => { ${params} })\n}\nconst { Content } = await render(post)\n---\n`

async function plan(files) {
  const { status, stdout, stderr } = await oldAndNew(files).move('', '--dry-run')
  expect(status, stderr).toBe(0)
  return stdout
}

test.each([
  [
    '[slug]',
    "return { params: { slug: post.data.path || post.id.replace(/^\\d{8}-/, '') } }",
    ['/green/', '/own/'],
  ],
  [
    '[y]/[m]/[name]',
    "const day = new Date(post.data.date); const [, name] = post.id.split('-'); return { params: { y: day.getFullYear(), m: String(day.getMonth() + 1).padStart(2, '0'), name } }",
    ['/2020/03/green/', '/2020/03/black/'],
  ],
])("Astro's params for %s", async (path, params, urls) => {
  const output = await plan({
    'astro.config.mjs': 'export default {}',
    [`src/pages/${path}.astro`]: route(params),
    'src/content/blog/20200304-green.md': post(),
    'src/content/blog/20200304-black.md': post({ path: 'own' }),
  })
  for (const url of urls) expect(output).toContain(`.md  ${url}\n`)
  expect(output).not.toContain('--permalink')
})

test('a formula that calls other code is reported as a guess', async () => {
  const output = await plan({
    'astro.config.mjs': 'export default {}',
    'src/pages/[slug].astro': route('return { params: { slug: shorten(post) } }'),
    'src/content/blog/green.md': post(),
  })
  expect(output).toContain('.md  /green/\n')
  expect(output).toContain('these URLs are a guess')
})

test("Eleventy's functions, filters and dated index files", async () => {
  const output = await plan({
    '.eleventy.js': `module.exports = (config) => {
      config.addFilter('month', (value) => { const date = new Date(value); return DateTime.fromJSDate(date).toFormat('yyyy/MM') })
      return { markdownTemplateEngine: 'njk' }
    }`,
    'posts/posts.11tydata.js':
      "export default { tags: 'posts', permalink({ page, hidden }) { if (hidden) return false; return '/web/' + page.fileSlug + '/' } }",
    'posts/green/2020-03-04-index.md': post(),
    'posts/secret.md': post({ hidden: true }),
    'news/news.json': '{ "permalink": "/{{ page.date | month }}/{{ page.fileSlug }}/" }',
    'news/black.md': '---\ndate: 2020-03-04\nnav:\n  key: { { title } }\n---\n',
    'news.njk':
      '---\npagination: { data: collections.news, size: 5 }\npermalink: "all/{% if pagination.pageNumber %}{{ pagination.pageNumber }}/{% endif %}"\n---\n',
  })
  for (const url of ['/web/green/', '/2020/03/black/', '/all/', '/posts/secret/ (draft)'])
    expect(output).toContain(`  ${url}\n`)
})

test("Eleventy's numbered lists, scheduled posts, and pages that extend a layout", async () => {
  const posts = [1, 2, 3, 4, 5].map((day) => [
    `posts/${day}.md`,
    post({ date: `2020-03-0${day}`, tags: ['post'] }),
  ])
  const site = await movedIn({
    'eleventy.config.js': 'export default {}',
    ...Object.fromEntries(posts),
    'blog.njk':
      '---\npagination: { data: collections.post, size: 2 }\npermalink: "blog/{% if pagination.pageNumber >=1 %}page-{{ pagination.pageNumber + 1 }}/{% endif %}index.html"\n---\n',
    'about.njk':
      '---\ntitle: About\n---\n{% extends "base.njk" %}{% from "a.njk" import b %}{% block content %}<p>We brew.</p>{% endblock %}',
    'posts/posts.json': '{"tags":["post"]}',
    'posts/later.md': post({ scheduled: '2099-06-23' }),
    'posts/all.njk': '---\noverride:tags: []\npagination: { data: collections.post, size: 2 }\n---\n',
    'redirects.njk': '---\npermalink: /_redirects\n---\n',
  })
  expect(await site.follow('/blog/')).toEqual({ to: null, status: 200 })
  expect(await site.follow('/blog/page-3/')).toEqual({ to: '/blog/page/3/', status: 200 })
  expect(await site.article('/about/')).toContain('<p>We brew.</p>')
  expect(await site.status('/posts/later/')).toBe(404)
  expect(await site.status('/posts/all/')).toBe(200)
  expect(site.output).toContain('waits until 2099-06-23')
  expect(site.output).not.toMatch(/could not|yours to style/)
  expect(site.output).toContain('It made /_redirects from a template.')
}, 120_000)

test("Astro's generateId, Starlight's languages, and MDX inside HTML", async () => {
  const site = await movedIn({
    'astro.config.mjs':
      "export default { integrations: [starlight({ locales: { root: { lang: 'en' }, fr: { lang: 'fr' } } })] }",
    'src/content.config.ts':
      "const blog = defineCollection({ loader: glob({ base: './src/posts', generateId: ({ entry, data }) => data.date.slice(0, 4) + '/' + entry.replace(/\\.mdx$/, '') }) })\nexport const collections = { blog }",
    'src/pages/[...slug].astro': route('return { params: { slug: post.id } }'),
    'src/pages/feed.xml.ts': 'export const GET = () => atom()',
    'src/pages/atom.ts': 'export const GET = () => atom()',
    'src/content/docs/fr/guide.md': page({ title: 'Guide' }),
    'src/components/Song.astro': '<iframe src={`https://player.example/$\u007bid}`}></iframe>',
    'src/Note.mdx': 'Shared **words**.',
    'src/posts/cup.svg': SVG,
    'src/posts/tea.mdx': page(
      { postTitle: 'Green tea', date: '2020-03-04' },
      `import Note from '../Note.mdx'

<figure style={{ margin: 0 }}>
    <Image src={import('./cup.svg')} alt="A cup" />
    Very *hot*
</figure>

![Again](/elsewhere/cup.svg)

<iframe
  style={{
    border: 0,
  }}
  src="https://box.example/"
/>

<Song id="42" />

<Note />`,
    ),
  })
  const html = await site.article('/2020/tea/')
  expect(html).toMatch(/<h1>Green tea.*<figure>.*<img .*<em>hot.*player.example\/42.*<strong>words/s)
  expect(html).toMatch(/<iframe\s+src="https:\/\/box.example\/"\s*><\/iframe>/)
  expect(html.match(/<img [^>]*src="\/media\//g)).toHaveLength(2)
  expect(await site.text('/fr/guide/')).toContain('<html lang="fr"')
  expect(await site.follow('/atom')).toEqual({ to: '/feed.xml', status: 200 })
}, 120_000)
