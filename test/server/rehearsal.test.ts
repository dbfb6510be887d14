import { beforeAll, expect, test } from 'vitest'
import { searchPage } from '../support/search.ts'
import { startSite } from '../support/site.ts'

const WORKER = `import { createSite } from 'selvedge'
import bundle from '../.selvedge/bundle.js'
const seen = (globalThis.seen = { middleware: 0, loader: 0 })
const onDemand = async () => {
  const module = await bundle.lazy.onDemand()
  const rehearse = (...args) =>
    module.rehearse(...args).then(
      (statuses) => Object.assign(seen, { statuses, endedAt: Date.now() }),
      (error) => Object.assign(seen, { error: error.stack }),
    )
  return { ...module, rehearse }
}
const app = createSite({ ...bundle, lazy: { ...bundle.lazy, onDemand } })
app.get('/seen', (c) => c.json(seen))
app.use((c, next) => (seen.middleware++, next()))
export default app`

let site
let seen
beforeAll(async () => {
  site = await startSite({
    'src/worker.ts': WORKER,
    'partials/layout.html': '{{title}} {{body}}',
    'pages/index.html': '{{greeting}}<% each posts as post %>[{{post.title}}]<%/ each %>',
    'pages/index.data.ts': 'export default { load: () => (globalThis.seen.loader++, { greeting: "Hello" }) }',
    'pages/blog/index.html': '---\npaginate: 5\n---\n<% each page.posts as post %>{{post.title}}<%/ each %>',
    'pages/tags/[tag].html': '{{page.url}}',
    'pages/search.html': searchPage(),
    'pages/blog/tea.md': '---\ntitle: Tea\ndate: 2020-01-01\ntags: [drinks]\n---\nSteep it.',
    'pages/blog/later.md': '---\ntitle: Later\ndate: 2999-01-01\n---\nNot yet.',
  })
  seen = await (await site.fetch('/seen')).json()
})

test('every kind of page, a search and a save are rehearsed before the first request', () => {
  expect(seen.error).toBeUndefined()
  expect(seen.endedAt).toBe(0)
  const links = [
    '/',
    '/blog/tea',
    '/blog',
    '/blog/a-rehearsed-post',
    '/tags/drinks',
    '/search?q=loom+weft+thread+weaving',
  ]
  const generated = ['/feed.xml', '/atom.xml', '/feed.json', '/sitemap.xml']
  expect(seen.statuses).toEqual(Object.fromEntries([...links, ...generated].map((link) => [link, 304])))
})

test("it runs none of the site's own code, and logs nothing", () => {
  expect(seen).toMatchObject({ middleware: 0, loader: 0 })
  expect(site.logs).toEqual([])
})

test('nothing of it reaches a visitor', async () => {
  expect(await site.text('/')).toBe('Hello[Tea]')
  expect(await site.text('/blog/tea')).toContain('Steep it.')
  expect([await site.status('/blog/a-rehearsed-post'), await site.status('/blog/later')]).toEqual([404, 404])
  expect(await site.text('/search?q=loom')).not.toContain('/blog/')
  expect(await site.text('/search?q=steep')).toContain('/blog/tea')
  const sitemap = await site.text('/sitemap.xml')
  expect(sitemap).toContain('<loc>https://example.test/blog/tea</loc>')
  expect(sitemap).not.toMatch(/later|rehearsed|invalid/)
})
