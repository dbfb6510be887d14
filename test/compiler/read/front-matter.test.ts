import { describe, expect, test, vi } from 'vitest'
import { readFrontMatter } from '../../../src/compiler/read/formats/front-matter.ts'
import { readPageMeta } from '../../../src/compiler/read/pages/meta/page-meta.ts'
import { parseDate } from '../../../src/core/dates.ts'

function metaOf(text, file = 'blog/a.md') {
  const problems = []
  const meta = readPageMeta(file, readFrontMatter(text).values, (_, message) => problems.push(message))
  return { ...meta, problems }
}
const fenced = (yaml) => `---\n${yaml}\n---\nBody`

describe('front matter as typed', () => {
  test.each([
    'Bread: a diary',
    'Notes:',
    '[Draft] Notes on tea',
    '"Tea" is a word',
    '@home with `code`',
    '*Really* good',
    'Issue #5 is out',
    '1984',
    '1.10',
    '007',
    'true',
    'No',
    '100% rye',
  ])('title: %s', (title) => {
    expect(metaOf(fenced(`title: ${title}\ndraft: no`))).toMatchObject({
      title,
      draft: undefined,
      problems: [],
    })
  })

  test.each([
    '\n\n---\ntitle: A\ntags: [b]\n---\nBody',
    '---  \ntitle: A\ntags: [b]\n--- \t\nBody',
    '---\n  title: A\n  tags: [b]\n---\nBody',
    '---\n\ttitle: A\n\ttags:\n\t\t- b\n---\nBody',
    '---\nTitle: A # a comment\nTags: b\n...\nBody',
    '{\n  "title": "A",\n  "tags": ["b"]\n}\nBody',
    '+++\ntitle = "A"\ntags = ["b"]\n+++\nBody',
    '---json\n{"title": "A", "tags": ["b"]}\n---\nBody',
  ])('%j', (text) => {
    expect(metaOf(text)).toMatchObject({ title: 'A', tags: ['b'] })
    expect(text.slice(readFrontMatter(text).bodyStart)).toBe('Body')
  })

  test.each([
    ['---\ntitle: A\nBody', 'never closed'],
    [fenced('title: "A\ntags: b'), 'cannot be read'],
    [fenced('tags: [a, b\ntitle: A'), 'cannot be read'],
    [fenced('title: A\ntitle: B'), 'duplicated'],
    [fenced('just words'), 'key: value'],
    [fenced('a: &a [*a]'), 'limit'],
    [
      fenced(
        `a0: &a0 [x, x]\n${Array.from({ length: 40 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]`).join('\n')}`,
      ),
      'limit',
    ],
    [fenced(`a: &a x\nb: [${'*a,'.repeat(200)}]`), 'maxAliases'],
    [fenced(`a: ${'['.repeat(5000)}`), 'maxDepth'],
  ])('refuses what is broken: %#', (text, message) => {
    expect(() => readFrontMatter(text)).toThrow(message)
  })
})

describe('dates', () => {
  test.each([
    ['2026-03-01', '2026-03-01T00:00:00.000Z'],
    ['2026-3-1', '2026-03-01T00:00:00.000Z'],
    ['2026/03/01', '2026-03-01T00:00:00.000Z'],
    ['2026-03-01 14:05:00', '2026-03-01T14:05:00.000Z'],
    ['2026-03-01 14:05:00 +0800', '2026-03-01T06:05:00.000Z'],
    ['2026-03-01T14:05:00.25-03:30', '2026-03-01T17:35:00.250Z'],
    ['2026-03-01 14:05:00 +0100 CET', '2026-03-01T13:05:00.000Z'],
    ['March 1, 2026', '2026-03-01T00:00:00.000Z'],
    ['Mar 01 2026 12:05 am', '2026-03-01T00:05:00.000Z'],
    ['Sun, 1st March 2026 14:05 GMT', '2026-03-01T14:05:00.000Z'],
  ])('%s is the same in any zone', (text, expected) => {
    for (const zone of ['Pacific/Kiritimati', 'America/Los_Angeles']) {
      vi.stubEnv('TZ', zone)
      expect(new Date(metaOf(fenced(`date: ${text}`)).date).toISOString()).toBe(expected)
    }
    vi.unstubAllEnvs()
  })

  test.each([
    '2026-02-30',
    '03/01/2026',
    '2026-13-01',
    '2026-03-01 25:00',
    '1 Smarch 2026',
    '2026',
    'yesterday',
  ])('%s is refused', (text) => {
    expect(parseDate(text)).toBeUndefined()
    expect(metaOf(fenced(`updated: ${text}`)).problems).toEqual([
      expect.stringContaining('"updated" must be a real date'),
    ])
  })

  test('TOML dates meet the same checks', () => {
    expect(metaOf('+++\ndate = 2026-03-01T10:00:00\n+++\n').date).toBe(Date.UTC(2026, 2, 1, 10))
    expect(metaOf('+++\ndate = 2026-02-30\n+++\n').problems).toHaveLength(1)
  })
})

test.each([
  ['[1984, no, 3.10, null, True]', ['1984', 'no', '3.10', 'null', 'True']],
  ['tea, milk', ['tea', 'milk']],
  ['[Tea, tea, " TEA "]', ['Tea']],
  ['', []],
])('tags: %s', (yaml, tags) => {
  expect(metaOf(fenced(`tags: ${yaml}`)).tags).toEqual(tags)
})

test.each([
  ['index.md', '', '/'],
  ['a/_index.md', '', '/a'],
  ['blog/_posts/2026-03-01-tea.md', '', '/blog/tea'],
  ['notes-v2.1.md', '', '/notes-v2.1'],
  ['blog/2026-03-01-tea.markdown', '', '/blog/tea'],
  ['blog/2026-03-01-tea/index.md', 'slug: milk', '/blog/milk'],
  ['blog/2026-03-01.md', '', '/blog/2026-03-01'],
  ['cafe\u0301 100%.md', '', '/café 100%25'],
  ['a.md', 'permalink: /2020/b/index.html', '/2020/b'],
  ['a.md', 'url: /b/c/', '/b/c'],
])('%s with "%s" is at %s', (file, yaml, path) => {
  expect(metaOf(fenced(yaml), file)).toMatchObject({ path, problems: [] })
})

test("other generators' keys are understood", () => {
  const meta = metaOf(
    fenced('pubDate: 2026-03-01\nlastmod: 2026-03-02\npublished: false\nredirect_from: [/old/]\nexcerpt: E'),
  )
  expect(meta).toMatchObject({
    date: Date.UTC(2026, 2, 1),
    updated: Date.UTC(2026, 2, 2),
    draft: true,
    aliases: ['/old'],
    summary: 'E',
  })
})

test.each([
  'permalink: /:year/:title',
  'permalink: "/{{ title }}/"',
  'slug: ../a',
  'aliases: [//example.org]',
  'draft: maybe',
  'title: [a]',
])('%s is reported', (yaml) => {
  expect(metaOf(fenced(yaml)).problems).toHaveLength(1)
})

test.each([
  ['Published: no', 'a.md', { draft: true }],
  ['published: 2026-03-01', 'a.md', { draft: undefined }],
  ['date: 2020-01-01\npublishDate: 2999-01-01', 'a.md', { date: Date.UTC(2999, 0, 1) }],
  ['date: 2020-01-01', 'posts/_index.md', { date: undefined }],
  ['tags: ruby rails', '_posts/a.md', { tags: ['ruby', 'rails'] }],
  ['tags: web dev', 'a.md', { tags: ['web dev'] }],
  ['aliases: [../old, "/a,b"]', 'x/y/a.md', { aliases: ['/x/old', '/a,b'] }],
])('%j in %s', (yaml, file, expected) => {
  expect(metaOf(fenced(yaml), file)).toMatchObject({ ...expected, problems: [] })
})
