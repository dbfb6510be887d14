import { existsSync, readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test, vi } from 'vitest'
import { Tokenizer } from '../../../src/core/search/tokenizer.ts'
import { searchPage } from '../../support/search.ts'
import { buildSite, makeSite, writeFiles } from '../../support/site.ts'

const FILES = {
  'partials/layout.html': '{{body}}',
  'pages/a.md': '---\ntitle: A\n---\nWarp threads.',
  'pages/b.md': '---\ntitle: B\n---\nWeft threads.',
}
const INDEX = '.selvedge/assets/_selvedge/search'

async function tokenizedBy(root) {
  const scan = vi.spyOn(Tokenizer.prototype, 'scan')
  const { errors, summary } = await buildSite(root)
  const texts = scan.mock.calls.map(([text]) => text)
  scan.mockRestore()
  expect(errors).toEqual([])
  return { texts, build: summary.build }
}

test('a rebuild tokenizes only what changed, and gives what a cold build does', async () => {
  const root = makeSite({ ...FILES, 'pages/search.html': searchPage() })
  expect((await tokenizedBy(root)).texts).toEqual(['A', 'Warp threads.', 'B', 'Weft threads.'])
  expect((await tokenizedBy(root)).texts).toEqual([])
  writeFiles(root, { 'pages/a.md': '---\ntitle: A\n---\nA bobbin.' })
  const { texts, build } = await tokenizedBy(root)
  expect(texts).toEqual(['A', 'A bobbin.'])

  writeFiles(root, { '.selvedge/cache/search-production.bin': 'damaged' })
  rmSync(join(root, INDEX), { recursive: true })
  expect(await tokenizedBy(root)).toEqual({ build, texts: ['A', 'A bobbin.', 'B', 'Weft threads.'] })
})

test("a site's own searchResults key makes no search page, and such a site is not indexed", async () => {
  const root = makeSite({
    ...FILES,
    'site.yaml': 'lang: fr-CA',
    'pages/find.html': '---\nsearchResults: 10\n---\n<div data-size="{{searchResults}}"></div>',
    'pages/list.html':
      '---\nsearchResults: Your results\nresults: [1]\n---\n{{searchResults}} {{page.results}}',
  })
  expect((await tokenizedBy(root)).texts).toEqual([])
  expect(existsSync(join(root, INDEX))).toBe(false)
  const lazy = readdirSync(join(root, '.selvedge/modules/lazy'))
  expect(lazy.filter((name) => /^(stem|search)/.test(name))).toEqual(['stem-fr.js'])
})

test.each([
  [searchPage(0), 'must be a whole number from 1 to 50'],
  [searchPage('yes please'), 'must be a whole number from 1 to 50'],
  [searchPage(10, 'paginate: 5\n'), 'cannot have both'],
  [searchPage().replace('result.snippet', 'result.snipet'), 'snippet'],
])('a mistake on a search page is reported: %#', async (page, message) => {
  const { errors } = await buildSite(makeSite({ ...FILES, 'pages/search.html': page }))
  expect(errors).toEqual([expect.stringContaining(message)])
})
