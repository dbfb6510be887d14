// Eleventy and Astro, whose settings are scripts.
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { page } from './pages.ts'
import { movedIn } from './support.ts'

const SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="4" height="4"/>'
const TRAP = "import { writeFileSync } from 'node:fs'\nwriteFileSync('ran', '')\n"

const ELEVENTY = {
  'eleventy.config.js': `${TRAP}export default function (config) {
    config.addPassthroughCopy({ assets: 'img' })
    return { dir: { input: 'src' }, markdownTemplateEngine: 'njk' }
  }`,
  'assets/cup.svg': SVG,
  'src/_data/site.js': "module.exports = { title: 'Tea', url: process.env.URL || 'https://tea.example' }",
  'src/posts/posts.json':
    '{ "tags": "posts", "permalink": "/{{ page.date | date: \'%Y\' }}/{{ title | slugify }}/" }',
  'src/posts/2020-01-02-one.md': page(
    { title: 'Crème & tea', tags: ['Green Tea', 'C++'] },
    '{% set n = 2 %}{{ site.title | upper }} for {{ n }}{# SECRET #}\n\n{% image "./pot.svg", "A small pot" %}\n\n{% callout "x" %}\nIn **it**\n{% endcallout %}\n\n::: warning Hot\nCareful\n:::\n\n```njk\n{{ other }} {% raw %}{% if a %}{% endraw %}\n```',
  ),
  'src/posts/pot.svg': SVG,
  'src/posts/wip.md': page({ title: 'WIP', date: '2020-01-03', permalink: false }),
  'src/about.md': page({ title: 'About', eleventyNavigation: { key: 'Me' } }),
  'src/tags.njk':
    '---\npagination: { data: collections, size: 1, alias: tag }\npermalink: /topics/{{ tag | slugify }}/\n---\n',
  'src/feed.njk': page({ permalink: '/feed/all.xml' }, '<feed></feed>'),
}

const ASTRO = {
  'astro.config.ts': `${TRAP}const site: string = 'https://tea.example'\nexport default defineConfig({ site, redirects: { '/old/[...rest]': '/new/[...rest]' } })`,
  'src/consts.ts': "export const SITE_TITLE = 'Tea'",
  'src/content.config.ts':
    "const blog = defineCollection({ loader: glob({ base: './writing', pattern: '**/*.{md,mdx}' }) })\nexport const collections = { blog }",
  'src/pages/[section]/[...slug].astro': "await getCollection('blog'); render(post)",
  'src/pages/rss.xml.js': "import rss from '@astrojs/rss'",
  'src/pages/contact.astro': '<form></form>',
  'src/assets/cup.svg': SVG,
  'writing/First Post.mdx': page(
    { title: 'First', pubDate: 'Jul 08 2022', heroImage: '../src/assets/cup.svg' },
    "import cup from '@/assets/cup.svg'\nimport Box from '../Box.astro'\n\n{/* SECRET */}\n\n<Image src={cup} alt=\"A cup\" />\n\n<Box size={2} title=\"Mind\">\n    On {frontmatter.title}.\n\n    ```jsx\n    import a from 'a'\n\n      <Box>{b}</Box>\n    ```\n</Box>",
  ),
  'writing/wip.md': page({ title: 'WIP', pubDate: '2022-01-01', draft: true }),
}

let [eleventy, astro] = []
beforeAll(async () => {
  ;[eleventy, astro] = await Promise.all([
    movedIn(ELEVENTY),
    movedIn(ASTRO, '', '--permalink', '/new/:year/:slug/'),
  ])
}, 120_000)

test('no script is run', () => {
  for (const folder of [eleventy.root, eleventy.old, astro.root, astro.old])
    expect(existsSync(join(folder, 'ran'))).toBe(false)
})

test("Eleventy's URLs and settings", async () => {
  for (const [url, to = null] of [
    ['/2020/creme-and-tea/'],
    ['/about/'],
    ['/img/cup.svg'],
    ['/topics/green-tea/'],
    ['/topics/c/', '/topics/c++/'],
    ['/feed/all.xml', '/atom.xml'],
  ])
    expect(await eleventy.follow(url)).toEqual({ to, status: 200 })
  expect(await eleventy.text('/feed.xml')).not.toContain('WIP')
  expect(eleventy.read('templates/site.yaml')).toMatch(/title: Tea.*url: https:\/\/tea.example.*name: Me/s)
})

test("Eleventy's templates, shortcodes and blocks", async () => {
  const html = await eleventy.article('/2020/creme-and-tea/')
  expect(html).toMatch(
    /TEA for 2<.*<img [^>]*src="\/media\/.*A small pot.*class="callout note.*<strong>it.*Hot.*Careful/s,
  )
  expect(eleventy.read('templates/pages/posts/2020-01-02-creme-and-tea.md')).toContain(
    '```njk\n{{ other }} {% if a %}\n```',
  )
})

test("Astro's URLs come from --permalink where its code made them", async () => {
  for (const [url, to = null] of [
    ['/new/2022/first-post/'],
    ['/rss.xml', '/feed.xml'],
    ['/old/2022/first-post/', '/new/2022/first-post/'],
  ])
    expect(await astro.follow(url)).toEqual({ to, status: 200 })
  expect(await astro.status('/new/2022/wip/')).toBe(404)
  expect(astro.output).toContain('src/pages/contact.astro: Not imported.')
})

test('MDX becomes Markdown', async () => {
  expect(astro.read('templates/pages/blog/2022-07-08-first-post.md')).toContain(`
![A cup](2022-07-08-first-post/src/assets/cup.svg)

<% box.html size="2" %>
**Mind**

On First.

\`\`\`jsx
import a from 'a'

  <Box>{b}</Box>
\`\`\`
<%/ box.html %>
`)
  expect((await astro.article('/new/2022/first-post/')).match(/<img /g)).toHaveLength(2)
})
