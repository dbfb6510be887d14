import { beforeAll, describe, expect, test } from 'vitest'
import { Diagnostics } from '../../../src/compiler/diagnostics/diagnostics.ts'
import { readSources } from '../../../src/compiler/read/index.ts'
import { parseMoment } from '../../../src/core/dates.ts'
import { run, SELVEDGE } from '../../support/command.ts'
import { apiOf, PASSWORD } from '../../support/instrumented.ts'
import { BLOG, post } from '../../support/samples/blog.ts'
import { buildSite, makeSite, startSite } from '../../support/site.ts'

describe('folder defaults, patterns and a zone', () => {
  let site
  beforeAll(async () => {
    site = await startSite(
      {
        ...BLOG,
        'site.yaml': 'timezone: America/Los_Angeles',
        'partials/essay.html': '{{title}} by {{author}} on {{date | date}} {{date | date "time"}}{{body}}',
        'pages/_defaults.yaml': 'author: Ada',
        'pages/blog/_defaults.yaml': 'permalink: /:year/:month/:day/:slug\nlayout: essay',
        'pages/blog/index.html':
          '---\ntitle: Index\n---\n<% layout.html %><slot:body>Posts</slot:body><%/ layout.html %>',
        'pages/blog/2020-01-01-report.md': '---\ntitle: First\n---\n',
        'pages/blog/2021-01-01-report.md': '---\ntitle: Second\nauthor: Bo\n---\n',
        'pages/blog/late/index.md': post('Late', '2026-03-02T05:30:00Z'),
        'pages/blog/guest/_defaults.yaml': 'author: Cy\npermalink: /:folder/:slug.html',
        'pages/blog/guest/visit.md': post('Visit', '2022-01-01', 'slug: hello'),
        'pages/own.md': '---\npermalink: /:year/:slug\n---\n',
      },
      { vars: { ADMIN_PASSWORD: PASSWORD } },
    )
  })
  const text = async (path) => (await site.text(path)).replace(/\s/g, ' ')

  test.each([
    ['/2020/01/01/report', 'First by Ada on January 1, 2020 12:00 AM'],
    ['/2021/01/01/report', 'Second by Bo'],
    ['/2026/03/01/late', 'Late by Ada on March 1, 2026 9:30 PM'],
    ['/blog/guest/hello.html', 'Visit by Cy'],
    ['/blog', '<h1>Index</h1>Posts'],
    ['/own', '<h1>Own</h1>'],
  ])('%s', async (path, start) => expect((await text(path)).slice(0, start.length)).toBe(start))

  test('a stored post takes them too', async () => {
    const { body } = await apiOf(site.fetch)('POST', '/api/posts', {
      title: 'Stored',
      content: '',
      date: '2026-07-01 23:00',
    })
    expect([body.url, body.date]).toEqual(['/2026/07/01/stored', '2026-07-02T06:00:00.000Z'])
    expect(await text(body.url)).toBe('Stored by Ada on July 1, 2026 11:00 PM')
  })

  test('a change to them reaches pages that have not changed', async () => {
    await site.deploy({ 'pages/_defaults.yaml': 'author: Di', 'site.yaml': 'timezone: Asia/Tokyo' })
    expect(await text('/2026/03/02/late')).toContain('Late by Di on March 2')
  })
})

test.each([
  ['pages/blog/_defaults.yaml', 'a: 1\npermalink: /:year/:title', /_defaults\.yaml:2:1: error: .*":title"/],
  ['pages/blog/_defaults.yaml', 'a: 1\npermalink: /same', /_defaults\.yaml:2:1: error: .*the same path/],
  ['pages/blog/_defaults.yaml', 'a: 1\ndraft: maybe', /_defaults\.yaml:2:1: error: "draft"/],
  ['pages/blog/_defaults.yaml', 'a: 1\nlayout: esay', /_defaults\.yaml:2:9: error: Unknown layout/],
  ['pages/blog/_defaults.yaml', 'a: 1\nslug: one', /_defaults\.yaml:2:1: error: No two pages/],
  ['pages/blog/_defaults.yaml', 'a: 1\nb: [', /_defaults\.yaml:2:\d+: error: This YAML/],
  [
    'site.yaml',
    'lang: en\ntimezone: Europe/Olso',
    /site\.yaml:2:1: error: Unknown time zone[\s\S]*Europe\/Oslo/,
  ],
])('%s with %j is one error, at its line', async (file, text, error) => {
  const files = {
    ...BLOG,
    'pages/blog/a.md': post('A', '2020-01-01'),
    'pages/blog/b.md': post('B', '2020-01-02'),
  }
  expect((await buildSite(makeSite({ ...files, [file]: text }))).errors).toEqual([
    expect.stringMatching(error),
  ])
})

test.each([
  'markdown: kramdown',
  'timezone: GMT+1 in winter',
  'taxonomies: { tag: tags }',
  'languages: [Python, Rust]',
  'languages: [js, ts]',
])("%s stays the author's own, with a warning", async (line) => {
  const key = line.split(':')[0]
  const { errors, warnings } = await buildSite(
    makeSite({ 'site.yaml': line, 'pages/index.html': `{{site.${key} | json}}` }),
  )
  expect([errors, warnings]).toEqual([[], [expect.stringContaining('only templates read it')]])
})

test.each([
  ['2026-03-29 01:59', '2026-03-29T00:59:00.000Z', 60],
  ['2026-03-29 02:30', '2026-03-29T01:30:00.000Z', 120],
  ['2026-03-29 03:00', '2026-03-29T01:00:00.000Z', 120],
  ['2026-10-25 02:30', '2026-10-25T00:30:00.000Z', 120],
  ['2026-10-25 03:00', '2026-10-25T02:00:00.000Z', 60],
  ['2026-07-01', '2026-06-30T22:00:00.000Z', 120],
  ['2026-07-01 23:30 UTC', '2026-07-01T23:30:00.000Z', 120],
  ['2026-01-01 12:00 -0800', '2026-01-01T20:00:00.000Z', 60],
])('%s in Oslo is %s, around the changes of the clocks', (text, iso, offset) => {
  expect(parseMoment(text, 'Europe/Oslo')).toEqual({ time: Date.parse(iso), offset })
})

test("a build is the same whatever the machine's zone, and a new post is dated by the site's", async () => {
  const files = {
    ...BLOG,
    'site.yaml': 'timezone: Pacific/Kiritimati',
    'pages/blog/_defaults.yaml': 'permalink: /:year/:month/:day/:slug',
    'pages/blog/a.md': post('A', '2026-03-08 02:30'),
    'pages/blog/b.md': post('B', '2026-11-01T01:30:00-07:00'),
  }
  const before = process.env.TZ
  const builds = new Set()
  try {
    for (const zone of ['UTC', 'America/New_York', 'Asia/Kathmandu']) {
      process.env.TZ = zone
      builds.add((await buildSite(makeSite(files))).summary.build)
    }
    const root = makeSite(files)
    const today = () => new Date(Date.now() + 14 * 3_600_000).toISOString().slice(0, 10)
    const days = [today()]
    const { stdout } = await run(root, SELVEDGE, 'new', 'A')
    expect([...days, today()]).toContain(/\d{4}-\d\d-\d\d/.exec(stdout)?.[0])
    expect((await buildSite(root)).summary.scheduled).toBe(0)
  } finally {
    if (before === undefined) delete process.env.TZ
    else process.env.TZ = before
  }
  expect(builds.size).toBe(1)
})

async function readInTwoLanguages(files) {
  const root = makeSite({ 'site.yaml': 'languages: [en, fr]', 'partials/layout.html': '{{body}}', ...files })
  const diagnostics = new Diagnostics()
  const { pages } = await readSources({ root, mode: 'production', diagnostics })
  return { metas: pages.map(({ meta }) => meta), codes: diagnostics.all.map(({ code }) => code) }
}

const DRAFT = '---\ndraft: true\n---\n'

test.each([
  ['plans/_index.md', []],
  ['plans/_index.en.md', []],
  ['plans/_index.fr.md', ['/plans/a']],
  ['fr/plans/_index.md', ['/plans/a']],
])('a draft %s keeps back its pages, however they are named', async (index, shown) => {
  const { metas } = await readInTwoLanguages({
    [`pages/${index}`]: DRAFT,
    'pages/plans/a.md': '',
    'pages/plans/b.fr.md': '',
    'pages/fr/plans/c.md': '',
  })
  expect(metas.map(({ path }) => path)).toEqual(shown)
})

test('a draft index warns only of a page that is published', async () => {
  const files = { 'pages/tea/index.md': DRAFT, 'pages/tea/index.fr.md': '' }
  expect((await readInTwoLanguages(files)).codes).toEqual([])
  expect((await readInTwoLanguages({ ...files, 'pages/fr/tea/a.md': '' })).codes).toEqual(['draft-index'])
})

test("a language's defaults beat the original's, but not what the original says itself", async () => {
  const { metas } = await readInTwoLanguages({
    'pages/blog/_defaults.yaml': 'author: Team\ntags: [news]',
    'pages/fr/blog/_defaults.yaml': 'author: Équipe\ntags: [actus]',
    'pages/blog/a.md': '---\nauthor: Ada\n---\n',
    'pages/fr/blog/a.md': '',
  })
  expect(metas.find(({ lang }) => lang)).toMatchObject({ tags: ['actus'], own: { author: 'Ada' } })
})
