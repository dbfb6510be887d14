import { beforeAll, expect, test } from 'vitest'
import { apiOf, PASSWORD } from '../../support/instrumented.ts'
import { startSite } from '../../support/site.ts'

let site
beforeAll(async () => {
  site = await startSite(
    {
      'site.yaml': 'title: Tea\nlanguages: [en, fr]\nmarkdown: { smartQuotes: true }',
      'templates/strings/fr.yaml': 'post: { tip: Astuce, note: Remarque }',
      'pages/plain.md': '# Plain `tea`\n\nWords',
      'pages/blog/2020-01-01-curled.md': "---\ntitle: It's tea\n---\n# It's tea\n\nWords",
      'pages/other.md': '---\ntitle: Tea\n---\n# Milk',
      'pages/linked.md': '# [Tea](/plain)',
      'pages/plain.fr.md': ['kind=tip', '', 'kind=tip title=Mien', 'kind=aside']
        .map((attributes) => `<% note.html ${attributes} %>Mot<%/ note.html %>`)
        .join('\n\n'),
    },
    { starter: true, mode: 'development', vars: { ADMIN_PASSWORD: PASSWORD } },
  )
  await apiOf(site.fetch)('POST', '/api/posts', { title: 'Stored', content: '# Stored\n\nWords' })
})

test.each([
  ['/plain', 1, 'id="plain-tea"'],
  ['/blog/curled', 1, 'id="its-tea"'],
  ['/blog/stored', 1, 'id="stored"'],
  ['/other', 2, 'Milk</h1>'],
  ['/linked', 2, 'href="/plain"'],
])('%s has %i top headings, since only a repeat of the title is dropped', async (path, count, kept) => {
  const page = await site.text(path)
  expect(page.match(/<h1/g)).toHaveLength(count)
  expect(page).toContain(kept)
})

test("a note's title is in the page's language", async () => {
  expect((await site.text('/fr/plain')).match(/(?<=note-title">)[^<]*/g)).toEqual([
    'Astuce',
    'Remarque',
    'Mien',
    'aside',
  ])
})
