import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { buildSite, makeSite, writeFiles } from '../../support/site.ts'

test("a large catalog is a text module, unless the site's own rules could keep wrangler from loading it", async () => {
  const root = makeSite({
    'partials/layout.html': '{{body}}',
    ...Object.fromEntries(Array.from({ length: 1000 }, (_, index) => [`pages/p${index}.md`, 'Text'])),
  })
  const usual = readFileSync(join(root, 'wrangler.toml'), 'utf8')
  const isText = async (config) => {
    writeFiles(root, { 'wrangler.toml': config })
    expect((await buildSite(root)).errors).toEqual([])
    return readFileSync(join(root, '.selvedge/modules/site.js'), 'utf8').includes('catalog.txt')
  }
  const withRule = (rule) => usual.replace('rules = [', `rules = [${rule}, `)
  expect([
    await isText(usual),
    await isText(withRule('{ type = "Text", globs = ["**/*.graphql"] }')),
    await isText(withRule('{ type = "Data", globs = ["**/*.txt"], fallthrough = true }')),
    await isText(`${usual}\n[[env.staging.rules]]\ntype = "Text"\nglobs = ["**/*.graphql"]`),
  ]).toEqual([true, false, false, false])
})
