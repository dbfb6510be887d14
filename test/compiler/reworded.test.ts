import { readdirSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { build } from '../../src/compiler/index.ts'
import { BuildMemory } from '../../src/compiler/memory.ts'
import { PRIVATE_PREFIX } from '../../src/core/urls/paths.ts'
import { photo } from '../support/samples/images.ts'
import { makeSite, writeFiles } from '../support/site.ts'

const FILE = 'templates/pages/tea.md'
const TEA =
  '---\ntitle: Tea\ndate: 2020-01-01\n---\nOpening.\n\nWords\n\n[[Other]] [Other](other.md)\n\n## Part\n'
const SITE = {
  'site.yaml': 'markdown: { wikilinks: true }\nlanguages: [en, fr]',
  'partials/layout.html': '{{title}} {{body}}',
  'pages/other.md': '[Tea](tea.md#part) [a](two words.md)',
  [FILE]: TEA,
}

test.each([
  ['new words', TEA.replace('Words', 'Other words\n\nand *more*'), true],
  ['a new excerpt', TEA.replace('Opening', 'Start'), false],
  ['a new title', TEA.replace('Tea', 'Coffee'), false],
  ['a broken link', TEA.replace('Words', '[Gone](/gone)'), false],
  ['another wikilink', TEA.replace('[[Other]]', '[[Tea]]'), false],
  ['a heading that a link needs taken out', TEA.replace('## Part', 'Part'), false],
  ['a slip', TEA.replace('Words', '[b](three more words.md)'), false],
  ['a deletion', null, false],
])('after %s, a build gives what a fresh one does', async (_, text, skipsChecks) => {
  const { save, first } = await watched()
  const outcome = ({ summary, diagnostics }) => [summary?.build, diagnostics.map(({ message }) => message)]
  const result = await save({ [FILE]: text })
  const again = outcome(result)
  expect(result.checked?.site === first.checked.site).toBe(skipsChecks)
  const copy = makeSite(SITE)
  writeFiles(copy, { [FILE]: text })
  expect(again).toEqual(outcome(await build(copy, 'development')))
  expect(again[1]).not.toEqual([])
})

/** A site under the dev server. `save` tells it of the files that it writes, and builds. */
async function watched(files) {
  const [root, memory] = [makeSite({ ...SITE, ...files }), new BuildMemory()]
  let last
  const save = async (changes) => {
    writeFiles(root, changes)
    for (const file in changes) memory.forget(file)
    const result = await build(
      root,
      'development',
      { memory },
      last && { last, changed: new Set(Object.keys(changes)) },
    )
    last = result.checked
    return result
  }
  return { root, save, first: await save({}) }
}

const PIER = {
  'pages/pier.png': await photo(60, 40).png().toBuffer(),
  [FILE]: '---\ndraft: true\n---\nWords ![[pier.png]]',
}

test('a page that shows the saved one as code gets its new words', async () => {
  const files = { 'pages/other.md': '```md file=./tea.md\n```' }
  const words = { [FILE]: TEA.replace('Words', 'More') }
  const { summary } = await (await watched(files)).save(words)
  const fresh = await build(makeSite({ ...SITE, ...files, ...words }), 'development')
  expect(summary.build).toBe(fresh.summary.build)
})

test("a draft's embedded image stays out of the assets", async () => {
  const { root, save } = await watched(PIER)
  const assets = () => readdirSync(join(root, '.selvedge/assets'), { recursive: true })
  const before = assets()
  await save({ [FILE]: PIER[FILE].replace('Words', 'More') })
  expect(assets()).toEqual(before)
})

test('a save works after the cached images are removed', async () => {
  const { root, save } = await watched(PIER)
  rmSync(join(root, '.selvedge'), { recursive: true })
  const { summary } = await save({ [FILE]: PIER[FILE].replace('Words', 'More') })
  expect(summary.imagesEncoded).toBe(1)
})

test('a save that lands during a build is checked by the next', async () => {
  const { root, save } = await watched({ [FILE]: '[Other](other.md)', 'pages/other.md': 'Other' })
  const broken = { [FILE]: '[Gone](/gone)' }
  writeFiles(root, broken)
  // Its link changes, so this build renders it again.
  await save({ 'templates/pages/other.md': '---\nslug: moved\n---\nOther' })
  const { diagnostics } = await save(broken)
  expect(diagnostics.map(({ code }) => code)).toContain('broken-link')
})

test('the source of a page that ends in its front matter is empty', async () => {
  const { root, save } = await watched({ 'pages/bare.md': '---\ntitle: Bare\n---' })
  await save({ [FILE]: TEA.replace('Words', 'More') })
  const folder = join(root, '.selvedge/inlined', PRIVATE_PREFIX, 'sources')
  const [index] = readFileSync(join(folder, readdirSync(folder)[0]), 'utf8').split('\n')
  const [start, end] = JSON.parse(index)['/bare'].range
  expect(end).toBe(start)
})
