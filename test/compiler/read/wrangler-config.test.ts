import { expect, test } from 'vitest'
import { buildSite, makeSite } from '../../support/site.ts'

const warningsOf = async (files) =>
  (await buildSite(makeSite({ 'pages/index.html': 'Home', ...files }))).warnings

test.each([
  ['wrangler.toml', 'name = "a"', 'preview_urls = false'],
  ['wrangler.toml', '# preview_urls = false', 'preview_urls = false'],
  ['wrangler.toml', '[observability]\npreview_urls = false', 'above the first [table]'],
  ['wrangler.json', '\ufeff{"env":{"staging":{"preview_urls":false}}}', '"preview_urls": false'],
  ['wrangler.jsonc', '{\n// "preview_urls": false,\n"main": "a//b", }', '"preview_urls": false'],
])('%s that leaves preview URLs to chance is warned of: %j', async (file, text, hint) => {
  const [warning, ...others] = await warningsOf({ [file]: text })
  expect(warning).toContain(`${file}: warning: preview_urls is not set`)
  expect(warning).toContain(hint)
  expect(others).toEqual([])
})

test.each([
  {},
  { 'wrangler.toml': 'preview_urls = true' },
  { 'wrangler.toml': 'not toml' },
  { 'wrangler.toml': '', 'wrangler.jsonc': '{ /* off */ "preview_urls": false, }' },
])('a site that has chosen, or has no readable configuration, is not: %j', async (files) => {
  expect(await warningsOf(files)).toEqual([])
})
