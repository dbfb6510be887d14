// Entries that replace Markdown files, through the API.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { clientOf, instrumentedWorker, PASSWORD } from '../../support/instrumented.ts'
import { BLOG, post } from '../../support/samples/blog.ts'
import { photo } from '../../support/samples/images.ts'
import { startSite } from '../../support/site.ts'
import { exportEdits } from './export-edits.ts'

const RICH = `Green tae, ![A pier](pier.png) and [a plan](plan.txt), [older](../old.md) and [[Old]].

<figure class="wide"><img src="pier.png" alt="Again">
<figcaption>A pier at nigth</figcaption></figure>

<script>if (1 < 2) console.log('kept')</script>

Inline <kbd>Ctrl</kbd> and <script>known()</script>.

\`\`\`js file=../../../../code.js
\`\`\`

\`\`\`html
<iframe src="https://example.com/sample"></iframe>
\`\`\`
`

let site
let client
let api
beforeAll(async () => {
  site = await startSite(
    {
      ...BLOG,
      'site.yaml': 'languages: [en, fr]\nmarkdown: { wikilinks: true }',
      'partials/layout.html': '<h1>{{title}}</h1>{{body}}<% each pages as one %>({{one.title}})<%/ each %>',
      'pages/search.html':
        '---\nsearchResults: 10\n---\n<% each page.results as one %>{{one.url}};<%/ each %>',
      'pages/about.md': '---\ntitle: About\n---\nWe sell tae.',
      'pages/about.fr.md': '---\ntitle: Qui\n---\nNous.',
      'pages/blog/tea/index.md': post('Tea', '2020-03-01', '# A comment\ntags: [green]\nmood: calm', RICH),
      'pages/blog/tea/pier.png': await photo(60, 40).png().toBuffer(),
      'pages/blog/tea/plan.txt': 'The plan',
      'pages/blog/old.md': post('Old', '2020-01-01', 'tags: [green]'),
      'pages/blog/new.md': post('New', '2020-06-01'),
      'code.js': 'const included = 1\n',
      'src/worker.ts': instrumentedWorker(),
    },
    { vars: { ADMIN_PASSWORD: PASSWORD } },
  )
  client = clientOf(site.fetch)
  api = client.api
})

async function replace(path, more) {
  const { status, body } = await api('POST', '/api/posts', { replaces: path, ...more })
  expect([status, body.detail]).toEqual([201, undefined])
  return body
}
const remove = ({ id }) => api('DELETE', `/api/posts/${id}`)
const patch = ({ id }, keys) => api('PATCH', `/api/posts/${id}`, keys)
const SHARED = [
  '/',
  '/tags/green',
  '/feed.json',
  '/atom.xml',
  '/sitemap.xml',
  '/search?q=pier',
  '/search?q=sell',
]
const texts = (paths) => Promise.all(paths.map((path) => site.text(path)))

test('a file that is saved unchanged shows as it did, everywhere', async () => {
  const paths = [...SHARED, '/blog/tea', '/blog/old', '/blog/new', '/about', '/fr/about']
  const before = await texts(paths)
  expect(before[7]).toContain('included')
  const entries = []
  for (const path of ['/blog/tea', '/about', '/fr/about']) {
    const { body: source } = await api('GET', `/api/posts/files/source?path=${path}`)
    entries.push(await replace(path, source))
  }
  expect(await texts(paths)).toEqual(before)
  expect(entries[1]).toMatchObject({
    url: '/about',
    folder: '/',
    type: 'page',
    date: null,
    replaces: '/about',
  })
  const { files } = (await api('GET', '/api/posts/files')).body
  expect(files.find(({ path }) => path === '/about')).toMatchObject({
    file: 'templates/pages/about.md',
    replacedBy: entries[1].id,
  })
  for (const entry of entries) await remove(entry)
  expect(await texts(paths)).toEqual(before)
})

test('an edit keeps the HTML that the file had, and new HTML stays text, in the file too', async () => {
  const added = '\n<iframe src="https://example.com/sample"></iframe>\n\nAnd <b onclick="x()">bold</b>.\n'
  const content = RICH.replace('tae', 'tea').replace('nigth', 'night') + added
  const entry = await replace('/blog/tea', { content, title: 'Teas', tags: ['black'], fields: {} })
  const isRight = (page) => {
    for (const kept of [
      '<figcaption>A pier at night</figcaption>',
      "<script>if (1 < 2) console.log('kept')",
      '<kbd>',
      'href="/blog/tea/plan.txt"',
      'width="60"',
      'included',
      '&lt;b onclick',
      '&lt;iframe',
    ])
      expect(page).toContain(kept)
    expect(page).not.toMatch(/<iframe|<b /)
  }
  isRight(await site.text('/blog/tea'))
  expect(await texts(['/', '/tags/green', '/tags/black', '/search?q=night', '/search?q=nigth+tae'])).toEqual([
    'New;Teas;Old;',
    'green: Old;',
    'black: Teas;',
    '/blog/tea;',
    expect.not.stringContaining('/blog/tea;/blog/tea'),
  ])
  const refused = await patch(entry, { content: content.replace('known()', 'stolen()') })
  expect([refused.status, refused.body.detail]).toEqual([422, expect.stringContaining('changes a script')])

  const file = 'templates/pages/blog/tea/index.md'
  const original = readFileSync(join(site.root, file), 'utf8')
  await exportEdits(site)
  const written = readFileSync(join(site.root, file), 'utf8')
  expect(written).toContain('title: Teas\ndate: 2020-03-01\n# A comment\ntags:\n  - black\n')
  expect(written).not.toContain('mood')
  expect(written).toContain('```html\n<iframe')
  await site.deploy()
  isRight(await site.text('/blog/tea'))
  expect((await api('GET', '/api/posts')).body.posts).toEqual([])
  await site.deploy({ [file.replace('templates/', '')]: original })
})

test('a file is taken off the site with its attachments and its translation, also while D1 is down', async () => {
  const paths = ['/blog/tea', '/blog/tea/plan.txt', '/about', '/fr/about']
  const statuses = () => Promise.all(paths.map((path) => site.status(path)))
  expect(await statuses()).toEqual([200, 200, 200, 200])
  const entries = [await replace('/blog/tea', { draft: true }), await replace('/about', { draft: true })]
  expect(await statuses()).toEqual([404, 404, 404, 404])
  expect((await texts([...SHARED, '/blog/new'])).join()).not.toMatch(/Tea|\/blog\/tea|about/i)
  // Which old pages have left the Cache API depends on the order of those requests. All are too old after this.
  await client.settle()
  await client.probe({ newIsolate: true, advance: 3611 })
  expect(await statuses()).toEqual([404, 404, 404, 404])

  await patch(entries[0], { title: 'Hidden' })
  await client.probe({ dbDown: true })
  expect(await statuses()).not.toContain(200)
  await client.probe({ dbDown: false, newIsolate: true })
  for (const entry of entries) await remove(entry)
  expect(await statuses()).toEqual([200, 200, 200, 200])
})

test('a changed file wins, until its entry is saved over it', async () => {
  const entry = await replace('/blog/old', { content: 'Mine' })
  await site.deploy({ 'pages/blog/old.md': post('Old', '2020-01-01', 'tags: [green]', 'Theirs') })
  expect(await site.text('/blog/old')).toContain('Theirs')
  expect((await api('GET', `/api/posts/${entry.id}`)).body).toMatchObject({ shadowed: true, content: 'Mine' })
  await api('POST', `/api/posts/${entry.id}/restore`, {})
  expect(await texts(['/blog/old', '/'])).toEqual([expect.stringContaining('Mine'), 'New;Tea;Old;'])
  await remove(entry)
})

test('changes are saved without being published', async () => {
  const stored = (await api('POST', '/api/posts', { title: 'Stored', content: 'First' })).body
  for (const entry of [stored, await replace('/blog/new')]) {
    const changes = `/api/posts/${entry.id}/changes`
    const before = await site.text(entry.url)
    expect((await api('GET', changes)).status).toBe(404)
    await api('PUT', changes, { content: 'Dropped' })
    await api('DELETE', changes)
    await api('PUT', changes, { content: 'Secret' })
    expect((await api('PUT', changes, { title: 'Later' })).body).toMatchObject({
      hasChanges: true,
      title: entry.title,
    })
    expect((await api('PUT', changes, { title: 'Stale' }, { 'if-match': '"1"' })).status).toBe(412)
    expect(await client.see(entry.url)).toBe(`HIT ${before}`)
    expect(await site.text('/search?q=secret')).toBe('')
    expect((await api('GET', changes)).body).toMatchObject({ title: 'Later', content: 'Secret' })
    expect((await api('GET', `/api/posts/${entry.id}/revisions/2`)).body.content).toBe('Dropped')

    await patch(entry, { tags: ['since'] })
    expect((await api('POST', `${changes}/publish`)).body).toMatchObject({
      hasChanges: false,
      tags: ['since'],
    })
    expect(await site.text(entry.url)).toContain('<h1>Later</h1><p>Secret</p>')
    await remove(entry)
  }
})

test('what cannot be done says why', async () => {
  const entry = await replace('/about')
  const refusals = [
    [await api('POST', '/api/posts', { replaces: '/about/' }), 409, 'another entry'],
    [await api('POST', '/api/posts', { replaces: '/nowhere' }), 404, '/nowhere'],
    [await api('POST', '/api/posts', { replaces: '/' }), 422, 'templates/pages/index.html'],
    [await patch(entry, { slug: 'other' }), 422, 'set by the file'],
    [await patch(entry, { replaces: '/blog/old' }), 422, 'new entry'],
    [await patch(entry, { date: '2020-01-01' }), 422, 'a page'],
  ]
  for (const [{ status, body }, expected, words] of refusals)
    expect([status, body.detail]).toEqual([expected, expect.stringContaining(words)])
})

test('no reader gets a source', async () => {
  const { sourceFiles } = (await import(join(site.root, '.selvedge/bundle.js'))).default.catalog
  expect(sourceFiles).toHaveLength(1)
  for (const path of [`/_selvedge/sources/${sourceFiles[0]}`, '/api/posts/files/source?path=/about'])
    expect([401, 404]).toContain(await site.status(path))
})
