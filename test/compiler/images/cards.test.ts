import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import sharp from 'sharp'
import { beforeAll, describe, expect, test } from 'vitest'
import { build } from '../../../src/compiler/index.ts'
import { cardAt } from '../../../src/core/posts/card.ts'
import { clientOf, instrumentedWorker, PASSWORD } from '../../support/instrumented.ts'
import { post } from '../../support/samples/blog.ts'
import { pixelAt, plain } from '../../support/samples/images.ts'
import { buildSite, makeSite, REPOSITORY, startSite, writeFiles } from '../../support/site.ts'

const CARD = '<div style="width:100%;height:100%;background:#00f;font-size:60px">{{title}}</div>'
const FILES = {
  'site.yaml': 'title: Tea',
  'partials/layout.html': '{{page.card ?? "none"}}<!--{{body}}-->',
  'partials/social-card.html': CARD,
  'pages/blog/a.md': post('Łódź, Привет', '2020-01-01'),
}
const drawnIn = (root) => {
  const folder = join(root, '.selvedge/cache/images')
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith('.png')) : []
  return Object.fromEntries(names.map((name) => [name, statSync(join(folder, name)).mtimeMs]))
}
function cardsIn(root, module) {
  const code = readFileSync(join(root, '.selvedge/modules', module), 'utf8')
  const [cards, { paths }] = ['cards', 'catalog'].map((name) =>
    JSON.parse(new RegExp(`^  ${name}: (.*),$`, 'm').exec(code)[1]),
  )
  const pages = paths.map((path, index) => [path, cardAt(cards, index)]).filter(([, url]) => url)
  return { ...cards, pages: Object.fromEntries(pages) }
}

describe('page.card', () => {
  let site
  const cardOf = async (path) => (await site.text(path)).split('<!--')[0]
  beforeAll(async () => {
    site = await startSite(
      {
        ...FILES,
        'pages/index.html': '<% each posts as post %>{{post.card}} <%/ each %>',
        'pages/[any]/thing.html': '{{page.card}}',
        'pages/blog/covered/pier.jpg': await plain(30, 20, 'red').jpeg().toBuffer(),
        'pages/blog/covered/index.md': post('Covered', '2020-01-02', 'cover: pier.jpg'),
        'pages/blog/chinese.md': post('水很烫', '2020-01-03'),
        'pages/blog/later.md': post('Later', '2999-01-01'),
        'pages/blog/draft.md': post('Draft', '2020-01-04', 'draft: true'),
        'pages/own.md': '---\ncard: mine\n---\n',
      },
      { vars: { ADMIN_PASSWORD: PASSWORD } },
    )
  })

  test('is drawn from the template, in a list too', async () => {
    const url = await cardOf('/blog/a')
    const response = await site.fetch(url)
    const picture = Buffer.from(await response.arrayBuffer())
    expect(response.headers.get('content-type')).toBe('image/png')
    expect(await sharp(picture).metadata()).toMatchObject({ width: 1200, height: 630 })
    expect((await pixelAt(picture, 1190, 620)).slice(0, 3)).toEqual([0, 0, 255])
    expect((await sharp(picture).stats()).channels[2].min).toBe(0)
    expect(await site.text('/')).toContain(url)
  })

  test("is the cover where there is one, and the author's own key before all", async () => {
    const url = await cardOf('/blog/covered')
    expect([url, await site.status(url)]).toEqual([expect.stringMatching(/^\/media\/\w+\.jpg$/), 200])
    expect(await cardOf('/own')).toBe('mine')
  })

  test("is the site's for a stored post, a page with parameters, and a title that the fonts lack", async () => {
    const { api } = clientOf(site.fetch)
    await api('POST', '/api/posts', { title: 'Stored', content: 'a' })
    await api('POST', '/api/posts', { title: 'With', content: 'a', cover: 'https://a.example/b.jpg' })
    const { site: url } = cardsIn(site.root, 'site.js')
    expect(await Promise.all(['/blog/stored', '/a/thing', '/blog/chinese'].map(cardOf))).toEqual([
      url,
      url,
      url,
    ])
    expect(await site.status(url)).toBe(200)
    expect(await cardOf('/blog/with')).toBe('https://a.example/b.jpg')
  })

  test('of a scheduled post waits for it, and a draft has none', async () => {
    const { pages } = cardsIn(site.root, 'site.js')
    expect(Object.keys(pages)).toEqual(['/blog/later', '/blog/a'])
    expect(await site.status(pages['/blog/later'])).toBe(404)
  })

  test('is drawn once, and warned of at every build', async () => {
    const before = drawnIn(site.root)
    const { warnings } = await buildSite(site.root)
    expect(drawnIn(site.root)).toEqual(before)
    expect(warnings.join()).toMatch(/chinese\.md.*have no "水很烫".*site's card is used/s)
    expect(readFileSync(join(site.root, '.selvedge/assets_meta.json'), 'utf8')).toContain(
      Object.keys(before)[0],
    )
  })
})

test("a change to a card's title, image or font draws it again, and one to the text does not", async () => {
  const font = (name) =>
    readFileSync(
      join(REPOSITORY, `node_modules/@fontsource-variable/source-serif-4/files/source-serif-4-${name}.woff2`),
    )
  const root = makeSite({
    ...FILES,
    'pages/blog/a.md': post('A', '2020-01-01'),
    'public/logo.png': await plain(9, 9, 'red').png().toBuffer(),
    'templates/fonts/mine.woff2': font('latin-wght-normal'),
    'partials/social-card.html': `<style>@font-face { font-family: Mine; src: url(../fonts/mine.woff2) }</style>
<div><img src="/logo.png" style="display:block">{{title}}</div>`,
  })
  const cardAfter = async (changes) => {
    writeFiles(root, changes)
    expect((await buildSite(root)).errors).toEqual([])
    return cardsIn(root, 'site.js').pages['/blog/a']
  }
  const first = await cardAfter({})
  const drawn = readFileSync(join(root, '.selvedge/cache/images', first.slice('/media/'.length)))
  expect((await pixelAt(drawn, 4, 4)).slice(0, 3)).toEqual([255, 0, 0])
  expect(await cardAfter({ 'pages/blog/a.md': post('A', '2020-01-01', '', 'Other.') })).toBe(first)
  const later = [
    await cardAfter({ 'pages/blog/a.md': post('B', '2020-01-01') }),
    await cardAfter({ 'public/logo.png': await plain(9, 9, 'green').png().toBuffer() }),
    await cardAfter({ 'templates/fonts/mine.woff2': font('latin-wght-italic') }),
  ]
  expect(new Set([first, ...later]).size).toBe(4)
})

test.each([
  ['no template', { 'partials/social-card.html': null }],
  ['no use of them', { 'partials/layout.html': '{{body}}' }],
])('a site with %s draws none', async (_, changes) => {
  const root = makeSite(FILES)
  writeFiles(root, changes)
  expect([(await buildSite(root)).errors, drawnIn(root)]).toEqual([[], {}])
})

test('development draws a card only when it is asked for', async () => {
  const root = makeSite(FILES)
  await buildSite(root, 'development')
  expect(cardsIn(root, 'development.js')).toEqual({ pages: {} })
  const { drawCard } = await build(root, 'development', { isLazy: true })
  expect([drawnIn(root), await drawCard('/media/other.png')]).toEqual([{}, undefined])
  const file = await drawCard(cardsIn(root, 'development.js').pages['/blog/a'])
  expect((await sharp(file).metadata()).width).toBe(1200)
  expect(Object.keys(drawnIn(root))).toHaveLength(1)
})

test.each([
  ['{{titel}}', 'Did you mean "title"?'],
  ['<style>@import "@fontsource/absent";</style>a', '"@fontsource/absent" is not there'],
  ['<style>@font-face { font-family: A; src: url(/broken.ttf) }</style>a', 'is damaged'],
  ['<img src="https://a.example/a.png">', 'Nothing is downloaded'],
  ['{{title | date}}', 'is not a date'],
])('the template %s is reported', async (text, message) => {
  const root = makeSite({ ...FILES, 'partials/social-card.html': text, 'public/broken.ttf': 'no font' })
  expect((await buildSite(root)).errors).toEqual([expect.stringContaining(message)])
})

test("a card may use the site's own filters", async () => {
  const cardsOf = async (card, more) => {
    const root = makeSite({ ...FILES, 'partials/social-card.html': card, ...more })
    expect((await buildSite(root)).errors).toEqual([])
    return cardsIn(root, 'site.js')
  }
  const filtered = await cardsOf(CARD.replace('{{title}}', '{{title | shout}}'), {
    'templates/filters.ts': 'export const shout = (text: string): string => `${text}!`',
  })
  // A card is named by a hash of what it shows.
  expect(filtered).toEqual(await cardsOf(CARD.replace('{{title}}', '{{title}}!')))
})

test('a card that is given to "image" is not looked for among the uploads', async () => {
  const site = await startSite({
    ...FILES,
    'pages/shown.html': '---\ntitle: Shown\n---\n{{page.card | image}}',
    'src/worker.ts': instrumentedWorker(),
  })
  expect(await site.text('/shown')).toMatch(/^\/media\/\w+\.png$/)
  expect((await clientOf(site.fetch).probe()).queries).toBe(0)
})
