import { beforeAll, describe, expect, test } from 'vitest'
import { parseXml } from '../../support/xml.ts'
import { HUGO_SITES } from './hugo-sites.ts'
import { JEKYLL_SITES } from './jekyll-sites.ts'
import recorded from './recorded.json'
import { movedIn } from './support.ts'

const SITES = { ...HUGO_SITES, ...JEKYLL_SITES }
const sites = {}
beforeAll(async () => {
  await Promise.all(
    Object.entries(SITES).map(async ([name, files]) =>
      Object.assign(sites, { [name]: await movedIn(files) }),
    ),
  )
}, 240_000)

describe.each(Object.keys(SITES))('%s', (name) => {
  const { urls, ids } = recorded[name]

  test('every URL that the generator made answers, after one redirect at most', async () => {
    const answers = await Promise.all(urls.map(async (url) => ({ url, ...(await sites[name].follow(url)) })))
    expect(answers.filter(({ status }) => status !== 200)).toEqual([])
  })

  test('each post in a feed is at its old URL, under its old id', async () => {
    const site = sites[name]
    const seen = []
    for (const path of name.includes('languages') ? ['', '/fr', '/pt-br'] : ['']) {
      const feed = parseXml(await site.text(`${path}/feed.xml`))
      seen.push(...feed.texts('guid'))
      const links = feed.texts('link').slice(1).filter(Boolean)
      expect(urls).toEqual(expect.arrayContaining(links.map((link) => decodeURI(new URL(link).pathname))))
    }
    // Hugo's feed holds pages too.
    expect(seen.sort()).toEqual(ids.filter((id) => !/about|a-propos|\/docs\//.test(id)))
  })

  test('no link is dead, and nothing unpublished is served', async () => {
    expect(sites[name].read('templates/site.yaml')).not.toContain('brokenLinks')
    for (const path of ['/feed.xml', '/sitemap.xml'])
      expect(await sites[name].text(path)).not.toMatch(/SECRET|later/)
  })
})

describe('Hugo', () => {
  test('settings, patterns, defaults and data', () => {
    const { read } = sites.hugo
    for (const line of [
      'title: Tea & time',
      'url: https://tea.example',
      'lang: en-GB',
      'timezone: Europe/Oslo',
      'trailingSlash: true',
      'taxonomies: [categories, series]',
      'postsPath: /posts',
      'url: /posts/',
    ])
      expect(read('templates/site.yaml')).toContain(line)
    expect(read('templates/pages/posts/_defaults.yaml')).toBe('permalink: /:year/:month/:slug\nmood: calm\n')
    expect(read('templates/data/team.yaml')).toBe('lead: Ada\n')
  })

  test('shortcodes become Markdown and partials, and code stays', async () => {
    const html = await sites.hugo.article('/2020/03/brew/')
    for (const part of [
      'href="/2020/01/the-kettles-song-part-1-caf%C3%A9/#spout"',
      '<a href="/about/">about</a>, by Ada.',
      'The &quot;best&quot; cup',
      'dQw4w9WgXcQ',
      '<div class="box" data-colour="red">',
      '<strong>hot</strong>',
      'Seen again',
      '<h2 id="steep">Steeping</h2>',
      'href="/2020/03/brew/menu.pdf"',
      'href="/topic/how-to/"',
    ])
      expect(html).toContain(part)
    expect(html.match(/<img /g)).toHaveLength(2)
    const text = sites.hugo.read('templates/pages/posts/2020-03-01-brew.md')
    expect(text).toContain('fmt.Println("{{< youtube x >}}", "{: .keep}")')
    expect(text).toContain('1. First\n\n   ```js\n   if (a) {\n     b()\n   }\n   ```\n')
  })

  test('drafts, their files, and expired, headless and later pages are kept back', async () => {
    const urls = ['draft/', 'draft/plan.svg', 'expired/', 'headless/'].map((end) => `/2020/04/${end}`)
    for (const url of [...urls, '/wip/one/', '/2999/01/later/'])
      expect(await sites.hugo.status(url)).toBe(404)
    expect(sites.hugo.read('templates/pages/posts/2020-04-01-draft.md')).toContain(
      '![](2020-04-01-draft/plan.svg)',
    )
  })

  test('a section keeps its text, and one of pages links to them', async () => {
    expect(await sites.hugo.article('/posts/')).toMatch(/All that I wrote.*Brewing/s)
    expect(await sites.hugo.article('/docs/')).toContain('<a href="/docs/v1.2/">Version</a>')
  })

  test('translations are paired', async () => {
    const html = await sites['hugo in languages'].text('/sitemap.xml')
    expect(html).toMatch(/hreflang="fr" href="[^"]*\/fr\/posts\/th%C3%A9\/"/)
  })
})

describe('Jekyll', () => {
  test('Liquid and attribute lists become Markdown, and code stays', () => {
    expect(sites.jekyll.read('templates/pages/blog/2020-03-01-Release-2.0.md').split('---\n')[2]).toBe(`
Tea 2.0 is out. See [the kettle](/2020/01/31/kettle.html) and
[about](/about.html). Thanks, *Grace*!

\`\`\`ruby
puts({:a => 1})

puts "{{ page.title }}"
\`\`\`

    SHA: abc123

Write \`{{ user.name }}\` in a template.

<% note.html kind="warning" %>
The handle is hot.
<%/ note.html %>

## Steeping {#steep}

![A cup](/assets/cup.svg)
`)
  })

  test('the home page keeps its text and lists the posts', async () => {
    expect(await sites.jekyll.article('/')).toMatch(/Welcome in.*Release/s)
  })

  test('what was unpublished is a draft', () => {
    for (const file of [
      'blog/2019-06-06-hidden.md',
      'people/ada.md',
      'guides/private/plan.md',
      'blog/2021-01-01-idea.md',
      `blog/${new Date().toISOString().slice(0, 10)}-undated.md`,
    ])
      expect(sites.jekyll.read(`templates/pages/${file}`)).toContain('draft: true')
  })
})
