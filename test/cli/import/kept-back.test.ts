// What the old site did not show, and what an import must not change in silence.
import { expect, test } from 'vitest'
import { page } from './pages.ts'
import { oldAndNew } from './support.ts'

async function imported(files, ...args) {
  const site = oldAndNew(files)
  const { status, stderr } = await site.move(...args)
  expect(status, stderr).toBe(0)
  return site
}

const HUGO = { 'hugo.toml': 'baseURL = "https://tea.example"' }

test.each([
  ['Hugo', HUGO, 'content/'],
  ['Jekyll', { '_config.yml': 'title: Tea' }, ''],
  ['Eleventy', { '.eleventy.js': 'module.exports = () => {}' }, ''],
  ['Astro', { 'astro.config.mjs': 'export default {}' }, 'src/pages/'],
])('a menu that is made up for %s has no page that was kept out of sight', async (_, config, folder) => {
  const { read } = await imported({
    ...config,
    [`${folder}about.md`]: page({ title: 'About' }),
    [`${folder}party.md`]: page({ title: 'Party', unlisted: true }),
    [`${folder}thanks.md`]: page({ title: 'Thanks', sitemap: false }),
  })
  expect(read('templates/site.yaml')).toContain('About')
  expect(read('templates/site.yaml')).not.toMatch(/party|thanks/i)
})

test("a section's links leave out its unlisted pages", async () => {
  const { read } = await imported({
    ...HUGO,
    'content/docs/_index.md': page({ title: 'Docs' }),
    'content/docs/open.md': page({ title: 'Open' }),
    'content/docs/party.md': page({ title: 'Party', build: { list: 'never' } }),
  })
  expect(read('templates/pages/docs/index.md')).toContain('[Open]')
  expect(read('templates/pages/docs/index.md')).not.toMatch(/party/i)
})
