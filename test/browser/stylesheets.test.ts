import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { launchBrowser } from '../support/browser.ts'
import { styleDifferences } from '../support/computed-styles.ts'
import { atEnd, startSite } from '../support/site.ts'

const sheet = readFileSync(join(import.meta.dirname, 'modern.css.txt'), 'utf8')
const sources = {
  'app.css': sheet,
  'imported.css': '.t-layer { color: green; margin: 2px !important; background: url(dot.svg) }',
  'dot.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>',
}
const classes = [...new Set(sheet.match(/(?<=\.)t-[a-z-]+/g))]
const site = await startSite({
  'pages/index.html': `<!doctype html><html lang="en"><body>${classes.map((name) => `<div class="${name}"><span>a</span></div>`).join('')}</body></html>`,
  'public/empty.css': '',
  // Outside static/, a stylesheet is served as it was written.
  ...Object.fromEntries(
    Object.entries(sources).flatMap(([name, text]) => [
      [`public/static/${name}`, text],
      [`public/source/${name}`, text],
    ]),
  ),
})
const browser = await launchBrowser()
atEnd(() => browser.close())

test.each([
  [800, 'light'],
  [500, 'dark'],
])('built CSS computes as its source does, %i pixels wide and %s', async (width, colorScheme) => {
  const page = await browser.newPage({ viewport: { width, height: 600 }, colorScheme })
  await page.goto(site.url)
  expect((await styleDifferences(page, '/empty.css', '/source/app.css')).length).toBeGreaterThan(500)
  expect(await styleDifferences(page, '/source/app.css', '/static/app.css')).toEqual([])
})

test('it is smaller, and has the prefixes that Safari needs', async () => {
  const built = await site.text('/static/app.css')
  expect(built.length).toBeLessThan(sheet.length)
  expect(built).toContain('-webkit-user-select:all;user-select:all')
})
