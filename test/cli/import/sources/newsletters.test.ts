import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { expect, test } from 'vitest'
import { imported, oldAndNew, served, snapshot } from '../support.ts'
import { GHOST, MEDIUM, SUBSTACK, zip } from './newsletter-exports.ts'

const SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="4" height="4"/>'

function expectNoSecret({ root, report }) {
  const files = ['templates', 'public'].flatMap((folder) => Object.keys(snapshot(`${root}/${folder}`)))
  expect(files.filter((file) => /SECRET|mail\.example/.test(readFileSync(file, 'latin1') + report))).toEqual(
    [],
  )
}

test('Ghost', async () => {
  const files = { 'tea.json': GHOST, 'content/images/leaf.svg': SVG, 'content/images/paid.svg': SVG }
  const site = await served(await imported(files, { source: 'tea.json' }))
  expect(await site.article('/green/')).toMatch(/Editor, .*Guest.*<img.*A leaf.*href="\/about\/"/s)
  for (const url of ['/about/', '/tag/sencha/', '/author/ed/', '/rss/', '/content/images/size/w600/leaf.svg'])
    expect((await site.follow(url)).status, url).toBe(200)
  for (const url of ['/paid/', '/gated/', '/mailed/', '/tag/hash/', '/content/images/paid.svg'])
    expect(await site.status(url), url).toBe(404)
  expect((await site.article('/about/')).match(/<math\b/g)).toHaveLength(2)
  expect(await site.text('/feed.xml')).toMatch(/<guid[^>]*>green</)
  expectNoSecret(site)
})

test('Substack, zipped', async () => {
  const site = await imported({ 'export.zip': zip(SUBSTACK) }, { source: 'export.zip' })
  expect(site.read('templates/pages/blog/2020-03-04-green.md')).toMatch(
    /title: Green, mostly.*\nSteep it\.\n\n\[https:\/\/x\.example\/1\]/s,
  )
  expect(site.read('templates/pages/blog/_defaults.yaml')).toBe('permalink: /p/:slug\n')
  for (const file of ['blog/2020-03-05-paid.md', 'p/later.md'])
    expect(site.read(`templates/pages/${file}`)).toContain('draft: true')
  expectNoSecret(site)
})

test('Medium, unpacked', async () => {
  const site = await imported(MEDIUM)
  const text = site.read('templates/pages/blog/2020-03-04-green-0123456789ab.md')
  expect(text).toMatch(/author: Editor\naliases: .*\/@ed\/green-0123456789ab/)
  expect(text.split('---\n')[2]).toBe('\nSteep it.\n\n```js\na()\nb()\n```\n')
  for (const file of ['blog/2020-03-04-thanks-ba9876543210.md', 'later-aaaaaaaaaaaa.md'])
    expect(site.read(`templates/pages/${file}`)).toContain('draft: true')
  expectNoSecret(site)
})

test.each([
  ['a.zip', zip({ '../outside.txt': 'x' }), 'was not unpacked: invalid relative path'],
  ['b.zip', zip({ 'posts.csv': 'x' }, 3e9), 'the limit of 2 GiB'],
  ['c.zip', zip(SUBSTACK).subarray(0, 300), 'was not unpacked'],
  ['d.json', GHOST.slice(0, -40), 'is not whole JSON'],
])('%s is refused', async (name, bytes, message) => {
  const { status, stderr } = await oldAndNew({ [name]: bytes }).move(name)
  expect([status, stderr]).toEqual([1, expect.stringContaining(message)])
})

test("a sitemap's address gives Ghost the host to download from", async () => {
  const server = createServer(({ url, headers: { host } }, response) => {
    if (url === '/sitemap.xml')
      response.end('<sitemapindex><loc>https://cdn.example/posts.xml</loc></sitemapindex>')
    else response.end(url === '/posts.xml' ? `<urlset><loc>http://${host}/notes/green/</loc></urlset>` : SVG)
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  const flags = () => ['--download', '--urls', `http://127.0.0.1:${server.address().port}/sitemap.xml`]
  const site = await imported({ 'tea.json': GHOST }, { source: 'tea.json', flags }).finally(() =>
    server.close(),
  )
  expect(site.read('templates/pages/blog/2020-03-04-green.md')).toContain('permalink: /notes/green')
  expect(site.read('public/content/images/size/w600/leaf.svg')).toBe(SVG)
})
