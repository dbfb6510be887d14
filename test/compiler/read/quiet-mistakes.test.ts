import { describe, expect, test } from 'vitest'
import { BLOG, post } from '../../support/samples/blog.ts'
import { buildSite, makeSite, startSite } from '../../support/site.ts'

const build = (files) => buildSite(makeSite({ ...BLOG, ...files }))

test.each([
  ['expiryDate: 2020-01-01', 'draft: true'],
  ['headless: true', 'draft: true'],
  ['status: Draft', 'draft: true'],
  ['visibility: private', 'draft: true'],
  ['build: { render: never }', 'draft: true'],
  ['password: tea', 'requireAuth'],
  ['cascade: { draft: true }', '_index'],
  ['sitemap: false', 'noindex: true'],
  ['sitemap: { disable: true }', 'noindex: true'],
  ['robots: noindex, nofollow', 'noindex: true'],
])('%s gets a warning that names our way to say it', async (line, ours) => {
  const { warnings } = await build({ 'pages/a.md': post('A', '2020-01-01', line) })
  expect(warnings).toEqual([expect.stringMatching(/^templates\/pages\/a\.md:4:1: warning/)])
  expect(warnings[0]).toContain(ours)
})

test.each([
  'status: published',
  'headless: false',
  'sitemap: { priority: 1 }',
  'sitemap: false\nnoindex: true',
])('%s needs no warning', async (line) =>
  expect((await build({ 'pages/a.md': post('A', '2020-01-01', line) })).warnings).toEqual([]),
)

test.each([
  [{ 'site.yaml': 'permalink: /:year/:title' }, 'permalink: /'],
  [{ 'site.yaml': 'permalinks: { posts: /:year/:slug }' }, 'permalink: /'],
  [{ 'site.yaml': 'baseURL: https://example.com' }, 'url: https://'],
  [{ 'pages/2020-01-01-bare.html': '<p>Old post</p>' }, 'layout: post'],
  [{ 'pages/wip/index.md': '---\ndraft: true\n---\n', 'pages/wip/one.md': 'One' }, '_index'],
  [{ 'pages/admin/report.md': '[Sums](../sums.csv)', 'pages/sums.csv': '1' }, 'templates/pages/admin/'],
])('%j gets a warning that says what to write', async (files, advice) => {
  expect((await build(files)).warnings).toEqual([expect.stringContaining(advice)])
})

test.each([
  ['a.md', 'date: soon', 'date'],
  ['2020-02-30-a.md', 'title: A', 'date'],
  ['a.md', 'updated: lately', 'updated'],
  ['a.md', 'summary: { a: b }', 'summary'],
  ['a.html', 'title: { a: b }', 'title'],
  ['a.html', 'paginate: many', 'page.number'],
])('%s with "%s" is one error, though a template names it', async (name, line, used) => {
  const { errors } = await build({
    'partials/own.html': `{{${used}}}{{body}}`,
    [`pages/${name}`]: name.endsWith('.md')
      ? `---\n${line}\nlayout: own\n---\n`
      : `---\n${line}\n---\n{{${used}}}`,
  })
  expect(errors).toHaveLength(1)
})

test('a date is shown by the clock that it was written by', async () => {
  const formats = '{{date | date}}|{{date | date "iso"}}|{{date | date "time"}}|{{date | date "datetime"}}'
  const site = await startSite({
    'partials/layout.html': `${formats}|{{checked ?? date | date "iso"}}{{body}}`,
    'pages/index.html': '<% each posts | byYear as group %>{{group.year}} <%/ each %>',
    'pages/late.md': '---\ndate: 2026-03-01 21:30:00 -0800\nchecked: 2026-04-01 01:00 +0900\n---\n',
    'pages/eve.md': '---\ndate: 2025-12-31T23:00:00-05:00\n---\n',
  })
  expect((await site.text('/late')).replace(/\s/g, ' ')).toBe(
    'March 1, 2026|2026-03-01|9:30 PM|2026-03-02T05:30:00.000Z|2026-04-01',
  )
  expect(await site.text('/')).toBe('2026 2025 ')
  expect(await site.text('/sitemap.xml')).toContain('/late</loc><lastmod>2026-03-01<')
})

const NOTE = { 'partials/markdown/note.html': '<aside>{{default}}</aside>' }

test.each([
  ['<% notes.html %>A<%/ notes.html %>', 'Did you mean "note.html"?'],
  ['<% note %>A<%/ note %>', 'Did you mean "note.html"?'],
  ['<% markdown/note.html %>A<%/ markdown/note.html %>', 'Did you mean "note.html"?'],
  ['<% layout.html %/>', 'backticks'],
  ['<% img src="a.jpg" alt="" %/>', '![description](file)'],
  ['![A](My Photo.JPG)', '(<My Photo.JPG>)'],
  ['[A](tea & milk.md)', '(<tea & milk.md>)'],
])('%s in Markdown gets a warning on its line, at each build', async (text, advice) => {
  const root = makeSite({ ...BLOG, ...NOTE, 'pages/a.md': `---\ntitle: A\n---\n${text}` })
  const { warnings } = await buildSite(root)
  expect(warnings).toEqual([expect.stringMatching(/^templates\/pages\/a\.md:4:/)])
  expect(warnings[0]).toContain(advice)
  expect((await buildSite(root)).warnings).toEqual(warnings)
})

test.each([
  [{ 'pages/a.md': 'title: A\ntags:\n  - b\ndraft: true\n---\nWords' }, 'Start the file with'],
  [{ 'templates/posts/a.md': 'A', 'templates/posts/b.md': 'B' }, 'go in templates/pages/'],
  [{ 'templates/a.md': 'A' }, 'go in templates/pages/'],
  [{ 'site.yaml': 'lang: en-US\nlanguages: [en, fr]' }, 'Write en-US in its place'],
  [
    { 'site.yaml': 'brokenLinks: warn', 'public/a.txt': 'A', 'pages/a.md': '[A](/public/a.txt)' },
    'Write "/a.txt"',
  ],
])("a newcomer's %j gets a warning that says what to do", async (files, advice) => {
  expect((await build(files)).warnings).toEqual([expect.stringContaining(advice)])
})

test('what only looks like those gets none', async () => {
  const { warnings } = await build({
    ...NOTE,
    'site.yaml': 'lang: en-US\nlanguages: [en-US, en, fr]',
    'templates/README.md': 'Notes',
    'pages/a.md':
      'Note: this\n---\n\n<% note.html %>A<%/ note.html %> `<% a.html %/>` \\<% b.html %/> <% end %> list[0](a b)\n\n    ![A](a b.jpg)',
  })
  expect(warnings).toEqual([])
})

test('development says why a scheduled post is missing, and a production build does not', async () => {
  const root = makeSite({ ...BLOG, 'pages/soon.md': post('Soon', '2998-05-06 07:08 +0200') })
  const about = async (mode) =>
    (await buildSite(root, mode)).warnings.filter((text) => text.includes('soon.md'))
  expect(await about('development')).toEqual([expect.stringContaining('404 until 2998-05-06 05:08 UTC')])
  expect(await about('production')).toEqual([])
})

test('a quoted text or a list may run on at the margin, but an open quote swallows no key', async () => {
  const site = await startSite({
    'pages/index.html':
      '---\nlinks:\n- "[Tea\n](/tea)"\nkinds: [\ngreen,\nblack\n]\n---\n{{links | join}}|{{kinds | join}}',
  })
  expect(await site.text('/')).toBe('[Tea ](/tea)|green, black')
  const { errors } = await build({ 'pages/a.md': '---\ntitle: "Tea\ndraft: true\nsize: 5"\n---\n' })
  expect(errors).toEqual([expect.stringContaining('This YAML cannot be read')])
})

test.each(['markdown: { diagrams: true }', 'title: "Tea"'])(
  'a setting that is pasted in a second time says to change the first: %s',
  async (line) => {
    const { errors } = await build({ 'site.yaml': `title: A\nmarkdown: { math: true }\n${line}\n` })
    expect(errors).toEqual([expect.stringMatching(/site\.yaml:3:1: .*already set earlier/s)])
  },
)

test.each(['defaults.yaml', '_default.yml', '_Defaults.yaml', '_defaults.json', '_defaults.toml'])(
  '%s is said not to be read',
  async (name) => {
    const { warnings } = await build({ [`pages/wip/${name}`]: 'draft: true' })
    expect(warnings).toEqual([expect.stringMatching(/^templates\/pages\/wip\/.*"_defaults\.yaml"/s)])
  },
)

test.each(['--', '—', '—-'])('front matter between lines of %s gets a warning', async (fence) => {
  const { warnings } = await build({ 'pages/a.md': `${fence}\ndraft: true\n${fence}\nText.` })
  expect(warnings).toEqual([expect.stringMatching(/^templates\/pages\/a\.md:2:1: warning.*front matter/)])
})

describe('what decides whether a page is public', () => {
  const read = async (file, frontMatter = '') => {
    const root = makeSite({
      'partials/layout.html': '{{body}}',
      'pages/index.html': '',
      [`pages/${file}`]: `---\n${frontMatter}\n---\n`,
    })
    const { summary, errors, warnings } = await buildSite(root)
    return { isPublished: summary?.pages === 2, said: [...errors, ...warnings].join('\n') }
  }

  test.each([
    'draft: ture',
    'unlisted: ture',
    'unlisted: maybe',
    'published: flase',
    'Published: Flase',
    'noindex: 2',
  ])('%s is an error', async (line) =>
    expect((await read('a.md', line)).said).toMatch(/a\.md:2:1: error: "\w+" must be true or false/),
  )

  test.each([['_Drafts/a.md'], ['_draft/a.md'], ['blog/_DRAFTS/a.md'], ['a.md', 'published: off']])(
    '%s %s is a draft',
    async (...page) => expect(await read(...page)).toEqual({ isPublished: false, said: '' }),
  )

  test.each([
    ['a.md', 'publish_date: 2999-01-01', 'published before that date'],
    ['a.md', 'date: 2020-01-01\npublishedAt: 2999-01-01', 'published before that date'],
    ['a.md', 'private: ture', 'this page is published'],
    ['drafts/a.md', '', 'does not make this page a draft'],
  ])('%s with %j gets a warning', async (file, line, words) =>
    expect((await read(file, line)).said).toContain(words),
  )

  test.each([
    ['a.md', 'Unlisted: true'],
    ['a.md', 'published: Nature'],
    ['a.md', 'publish_date: 2020-01-01'],
    ['drafts/a.md', 'draft: false'],
  ])('%s with %j is no mistake', async (...page) =>
    expect(await read(...page)).toEqual({ isPublished: true, said: '' }),
  )
})
