import { expect, test } from 'vitest'
import { build } from '../../src/compiler/index.ts'
import { BuildMemory } from '../../src/compiler/memory.ts'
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
  const [root, memory] = [makeSite(SITE), new BuildMemory()]
  await build(root, 'development', { memory })
  const before = memory.last.site
  writeFiles(root, { [FILE]: text })
  memory.forget(FILE)
  const outcome = ({ summary, diagnostics }) => [summary?.build, diagnostics.map(({ message }) => message)]
  const again = outcome(await build(root, 'development', { memory }))
  expect(memory.last?.site === before).toBe(skipsChecks)
  const copy = makeSite(SITE)
  writeFiles(copy, { [FILE]: text })
  expect(again).toEqual(outcome(await build(copy, 'development')))
  expect(again[1]).not.toEqual([])
})
