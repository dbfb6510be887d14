import { expect, test } from 'vitest'
import { RenderThreads } from '../../../src/compiler/read/markdown/render-threads.ts'
import { writeFiles } from '../../support/folder.ts'
import { buildSite, makeSite } from '../../support/site.ts'

const SITE = {
  'partials/layout.html': '{{title}} {{body}}',
  'code.js': 'const included = 1\n',
  'pages/0-code.md': '```js file=../../code.js\n```\n',
  'pages/0-slip.md': '[a](two words.md)',
}
const pages = (from, to) =>
  Object.fromEntries(
    Array.from({ length: to - from }, (_, index) => [
      `pages/p${from + index}.md`,
      `# Page ${from + index}\n\n[Code](0-code.md) <b>and</b> *more*\n\n\`\`\`js\nlet a = ${from + index}\n\`\`\`\n`,
    ]),
  )

test('a site that is large enough for threads builds as it does without them', async () => {
  const inTwoSteps = makeSite({ ...SITE, ...pages(0, 1250) })
  await buildSite(inTwoSteps)
  writeFiles(inTwoSteps, pages(1250, 2500))
  const [expected, built] = [
    await buildSite(inTwoSteps),
    await buildSite(makeSite({ ...SITE, ...pages(0, 2500) })),
  ]
  expect(built.warnings).toEqual([expect.stringContaining('0-slip.md')])
  expect([built.errors, built.summary.build]).toEqual([[], expected.summary.build])
})

test('a page is rendered by a thread or claimed by the build, never both', async () => {
  const threads = new RenderThreads(2, 1)
  expect(threads.claim(1)).toBe(true)
  for (const index of [0, 1]) threads.offer(index, [`*${index}*`, 0])
  const bodies = await threads.finish()
  expect([...bodies].map(([index, { html }]) => [index, html])).toEqual([[0, '<p><em>0</em></p>\n']])
  expect(threads.claim(0)).toBe(false)
})
