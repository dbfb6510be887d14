import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import sharp from 'sharp'
import { describe, expect, test } from 'vitest'
import { animation, GPS, holdsGps, photo, pixelAt, plain } from '../../support/samples/images.ts'
import { buildSite, makeSite, startSite, writeFiles } from '../../support/site.ts'

type Site = Awaited<ReturnType<typeof startSite>>

const SETTINGS = { 'site.yaml': 'images: { widths: [100, 200, 400] }', 'partials/layout.html': '{{body}}' }
const RED = '#c83c28'
const pageWith = (src: string): string => `<% img src="${src}" alt="" %/>`

async function bytesAt(site: Site, url: string): Promise<Buffer> {
  const response = await site.fetch(url)
  expect(response.status, url).toBe(200)
  return Buffer.from(await response.arrayBuffer())
}

/** Fetches and decodes every image that a page names, and checks that the markup tells the truth about each. */
async function imagesOn(site: Site, path: string) {
  const html = await site.text(path)
  const [, src = '', width, height] = /<img src="(.*?)".*? width="(\d+)" height="(\d+)"/.exec(html) ?? []
  const candidates = Array.from(html.matchAll(/(\/media\/\S+) (\d+)w/g), ([, url = '', stated]) => ({
    url,
    stated,
  }))
  const images = await Promise.all(
    [{ url: src, stated: width }, ...candidates].map(async ({ url, stated }) => {
      const bytes = await bytesAt(site, url)
      const metadata = await sharp(bytes).metadata()
      expect(metadata.width).toBe(Number(stated))
      expect((await site.fetch(url, { method: 'HEAD' })).headers.get('Content-Type')).toBe(metadata.mediaType)
      return { url, bytes, ...metadata }
    }),
  )
  expect(images[0]?.height).toBe(Number(height))
  return images
}

function expectColour(actual: number[], expected: number[]): void {
  expect(Math.max(...expected.map((value, index) => Math.abs(value - Number(actual[index]))))).toBeLessThan(
    12,
  )
}

describe('served images', async () => {
  const svg = (attributes: string): string =>
    `<svg xmlns="http://www.w3.org/2000/svg" ${attributes}><circle r="5"/></svg>`
  const blueCorner = { input: await plain(200, 100, '#0000ff').png().toBuffer(), gravity: 'northwest' }
  const frames = { delay: [50, 100, 200], loop: 2 }
  const sources = {
    'DSC_0042.JPG': await plain(600, 300, RED)
      .composite([blueCorner])
      .withMetadata({ orientation: 6 })
      .withExif(GPS)
      .jpeg()
      .toBuffer(),
    'p3.jpg': await plain(300, 200, RED).withIccProfile('p3').jpeg().toBuffer(),
    'cmyk.jpg': await plain(300, 200, RED).withIccProfile('cmyk').toColourspace('cmyk').jpeg().toBuffer(),
    'deep.png': await plain(300, 200, RED).toColourspace('rgb16').withIccProfile('p3').png().toBuffer(),
    'glass.png': await plain(600, 300, `${RED}80`).png().toBuffer(),
    'glass.webp': await plain(600, 300, `${RED}80`).webp().toBuffer(),
    'moving.gif': await (await animation(240, 120)).gif(frames).toBuffer(),
    'moving.webp': await (await animation(240, 120)).webp(frames).toBuffer(),
    'tiny.png': await photo(40, 30).png().toBuffer(),
    'red door.jpg': await photo(300, 100).jpeg().toBuffer(),
    'box.svg': svg('viewBox="0 0 30 20"'),
    'sizeless.svg': svg(''),
  }
  const pathOf = (name: string): string => `/${name.replace(/\W/g, '-')}`
  const site = await startSite({
    ...SETTINGS,
    ...Object.fromEntries(
      Object.entries(sources).flatMap(([name, bytes]) => [
        [`public/static/${name}`, bytes],
        [`pages${pathOf(name)}.html`, pageWith(`/static/${name}`)],
      ]),
    ),
    'pages/blog/a.png': sources['tiny.png'],
    'pages/blog/post/red door.jpg': sources['red door.jpg'],
    'pages/blog/post/encoded.md': '![](red%20door.jpg)',
    'pages/blog/post/bracketed.md': '![](<red door.jpg>)',
    'pages/blog/post/parent.md': '![](../a.png)',
    'pages/blog/post/remote.md': '![](https://example.org/a.png)',
    'pages/blog/2020-01-01-covered.md': '---\ntitle: Covered\ncover: /static/red door.jpg\n---\n',
    'pages/covers.html': '<% each posts as post %><% img src={{post.cover}} alt="" %/><%/ each %>',
  })

  test('a phone photo is upright, with upright dimensions and no location', async () => {
    const images = await imagesOn(site, pathOf('DSC_0042.JPG'))
    expect(images[0]).toMatchObject({ width: 300, height: 600 })
    expect(new Set(images.map(({ format }) => format))).toEqual(new Set(['jpeg', 'webp']))
    for (const { bytes, width, exif, xmp, orientation } of images) {
      expectColour(await pixelAt(bytes, width - 5, 5), [0, 0, 255])
      expect([exif, xmp, orientation]).toEqual([undefined, undefined, undefined])
    }
    const original = await bytesAt(site, '/static/DSC_0042.JPG')
    expect([holdsGps(sources['DSC_0042.JPG']), holdsGps(original)]).toEqual([true, false])
    expect((await sharp(original).metadata()).orientation).toBe(6)
  })

  test.each(['p3.jpg', 'cmyk.jpg', 'deep.png'])('%s keeps its colours, in sRGB', async (name) => {
    for (const { bytes, space, icc } of await imagesOn(site, pathOf(name))) {
      expect([space, icc]).toEqual(['srgb', undefined])
      expectColour(await pixelAt(bytes, 5, 5), [200, 60, 40])
    }
  })

  test.each(['glass.png', 'glass.webp'])('%s keeps its transparency', async (name) => {
    for (const { bytes } of await imagesOn(site, pathOf(name)))
      expectColour(await pixelAt(bytes, 5, 5), [200, 60, 40, 128])
  })

  test.each(['moving.gif', 'moving.webp'])('%s keeps its frames and their timing', async (name) => {
    for (const image of await imagesOn(site, pathOf(name))) {
      expect(image).toMatchObject({ pages: 3, height: image.width / 2, ...frames })
    }
  })

  test('an image smaller than every width is not scaled up', async () => {
    for (const image of await imagesOn(site, pathOf('tiny.png')))
      expect(image).toMatchObject({ width: 40, height: 30 })
  })

  test('an SVG is served unchanged, with a size only if it has one', async () => {
    const [box] = await imagesOn(site, pathOf('box.svg'))
    expect([box?.width, box?.height, String(box?.bytes)]).toEqual([30, 20, sources['box.svg']])
    const html = await site.text(pathOf('sizeless.svg'))
    expect(html).not.toMatch(/width|height/)
    expect(await site.text(/src="(.*?)"/.exec(html)?.[1])).toBe(sources['sizeless.svg'])
  })

  test.each([
    ['/blog/post/encoded', 300],
    ['/blog/post/bracketed', 300],
    ['/blog/post/parent', 40],
    ['/covers', 300],
  ])('the image on %s resolves', async (path, width) => {
    expect((await imagesOn(site, path))[0]?.width).toBe(width)
  })

  test('a remote image passes through', async () => {
    expect(await site.text('/blog/post/remote')).toContain('src="https://example.org/a.png"')
  })

  test('the private copy and an unknown name are not found', async () => {
    const [image] = await imagesOn(site, pathOf('tiny.png'))
    for (const path of [`/_selvedge${image?.url}`, `/media/${'0'.repeat(20)}.png`])
      expect(await site.status(path)).toBe(404)
  })
})

test('an image that was served once is in R2, and outlives the deploy that drops it', async () => {
  const site = await startSite({
    ...SETTINGS,
    'public/static/a.jpg': await photo(300, 200).jpeg().toBuffer(),
    'pages/index.html': pageWith('/static/a.jpg'),
  })
  const url = /<img src="(.*?)"/.exec(await site.text('/'))?.[1] ?? ''
  const [bytes, ...others] = await Promise.all(Array.from({ length: 20 }, () => bytesAt(site, url)))
  expect(others).toEqual(Array(19).fill(bytes))
  const bucket = await site.miniflare.getR2Bucket('MEDIA')
  await expect.poll(async () => (await bucket.head(url.slice(1)))?.size).toBe(bytes?.length)
  expect(Buffer.from(await (await bucket.get(url.slice(1))).arrayBuffer())).toEqual(bytes)

  await site.deploy({ 'public/static/a.jpg': null, 'pages/index.html': 'No image' })
  expect(readdirSync(join(site.root, '.selvedge/assets'), { recursive: true }).join()).not.toContain('.jpg')
  // Another host name has nothing in the Cache API, so this can only come from R2.
  expect(await bytesAt(site, `https://elsewhere.test${url}`)).toEqual(bytes)
})

test('a truncated image fails the build by name, and the last output stays whole', async () => {
  const whole = await photo(300, 200).jpeg().toBuffer()
  const root = makeSite({
    ...SETTINGS,
    'public/static/a.jpg': whole,
    'pages/index.html': pageWith('/static/a.jpg'),
  })
  const output = (): [string, Buffer][] =>
    readdirSync(join(root, '.selvedge'), { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile() && !entry.parentPath.startsWith(join(root, '.selvedge/cache')))
      .map(({ parentPath, name }) => [join(parentPath, name), readFileSync(join(parentPath, name))])
  expect((await buildSite(root)).errors).toEqual([])
  const before = output()
  writeFiles(root, { 'public/static/a.jpg': whole.subarray(0, 3000), 'public/static/new.txt': 'new' })
  expect((await buildSite(root)).errors).toContainEqual(
    expect.stringMatching(/^public\/static\/a.jpg: error: .*cut short/),
  )
  expect(output()).toEqual(before)
})
