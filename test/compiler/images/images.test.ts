import { cpSync, readFileSync, rmSync, truncateSync, utimesSync } from 'node:fs'
import { join } from 'node:path'
import { crc32 } from 'node:zlib'
import sharp from 'sharp'
import { describe, expect, test } from 'vitest'
import { processImages } from '../../../src/compiler/images/process.ts'
import { pictureHtml } from '../../../src/core/html/picture.ts'
import { animation, messagesOf, photo, plain, siteFolder } from '../../support/samples/images.ts'

type Settings = Parameters<typeof processImages>[2]
const SETTINGS: Settings = { widths: [100, 200, 400], formats: ['webp'], bundle: true }

async function processOne(name: string, source: string | Buffer, settings: Partial<Settings> = {}) {
  const { root, context: newContext } = siteFolder({ [name]: source })
  const context = newContext()
  const { pictures } = await processImages(context, [name], { ...SETTINGS, ...settings })
  const bytes = (url = ''): Buffer =>
    readFileSync(join(root, url.replace('/media', '.selvedge/cache/images')))
  return { picture: pictures.get(name), bytes, messages: messagesOf(context) }
}

const widthsOf = (srcset = ''): number[] =>
  Array.from(srcset.matchAll(/ (\d+)w/g), ([, width]) => Number(width))

function pngChunk(type: string, data: Buffer): Buffer {
  const chunk = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)])
  chunk.writeUInt32BE(data.length)
  chunk.writeUInt32BE(crc32(chunk.subarray(4, -4)), chunk.length - 4)
  return chunk
}

describe('variants', () => {
  test.each([
    [300, [100, 200, 300]],
    [400, [100, 200, 400]],
    [900, [100, 200, 400]],
  ])('an image %i wide is offered at %j', async (width, expected) => {
    const { picture } = await processOne('a.jpg', await photo(width, width).jpeg({ quality: 95 }).toBuffer())
    expect(widthsOf(picture?.srcset)).toEqual(expected)
    expect(picture).toMatchObject({ width: expected.at(-1), height: expected.at(-1) })
  })

  test('AVIF comes before WebP, and an AVIF or WebP source falls back to JPEG', async () => {
    const settings: Partial<Settings> = { widths: [800], formats: ['webp', 'avif'] }
    for (const format of ['avif', 'webp'] as const) {
      const source = await photo(800, 400).toFormat(format, { quality: 95, effort: 0 }).toBuffer()
      const { picture } = await processOne(`a.${format}`, source, settings)
      expect(picture?.sources?.map(({ type }) => type)).toEqual(['image/avif', 'image/webp'])
      expect(picture?.src).toMatch(/\.jpg$/)
    }
  })

  test('a format that comes out larger than the fallback is not offered', async () => {
    const source = await plain(16, 16, '#ff0000').png().toBuffer()
    const { picture, bytes } = await processOne('a.png', source, { formats: ['avif'] })
    expect((await sharp(source).avif().toBuffer()).length).toBeGreaterThan(bytes(picture?.src).length)
    expect(picture?.sources).toBeUndefined()
  })

  test('a file that is already small is not made larger', async () => {
    const source = await photo(400, 300).jpeg({ quality: 30 }).toBuffer()
    const { picture, bytes } = await processOne('a.jpg', source)
    expect(bytes(picture?.src).length).toBeLessThanOrEqual(source.length)
  })

  test('an image too tall for WebP keeps its fallback', async () => {
    const { picture } = await processOne('a.png', await plain(50, 17_000, '#123456').png().toBuffer())
    expect(picture).toEqual({ src: expect.stringMatching(/\.png$/), width: 50, height: 17_000 })
  })

  test('an animated PNG is passed on whole', async () => {
    const still = await photo(300, 100).png().toBuffer()
    const control = pngChunk('acTL', Buffer.from([0, 0, 0, 1, 0, 0, 0, 0]))
    const source = Buffer.concat([still.subarray(0, 33), control, still.subarray(33)])
    const { picture, bytes } = await processOne('a.png', source)
    expect(bytes(picture?.src).equals(source)).toBe(true)
    expect(picture?.sources).toBeUndefined()
  })

  test.each([
    ['width="1in" height="36pt"', 96, 48],
    ['width="100%" height="100%" viewBox="0,0, 30.4 20"', 30, 20],
    ['height="10" viewBox="0 0 40 20"', 20, 10],
    ['stroke-width="2"', undefined, undefined],
  ])('an SVG with %s', async (attributes, width, height) => {
    const svg = `\ufeff<?xml version="1.0"?><!-- <svg width="1"> --><svg xmlns="http://www.w3.org/2000/svg" ${attributes}><path d="M0 0"/><g /></svg>`
    expect((await processOne('a.SVG', svg)).picture).toMatchObject({ width, height })
  })
})

describe('bad images', async () => {
  const cut = (bytes: Buffer): Buffer => bytes.subarray(0, Math.floor(bytes.length * 0.7))
  const whole = (format: 'jpeg' | 'png' | 'webp' | 'avif' | 'gif'): Promise<Buffer> =>
    photo(300, 200).toFormat(format).toBuffer()
  const png = await whole('png')
  const hugeHeader = Buffer.from(png.subarray(16, 29))
  hugeHeader.writeUInt32BE(20_000, 0)
  hugeHeader.writeUInt32BE(20_000, 4)

  test.each([
    ['cut.jpg', cut(await whole('jpeg')), 'cut short'],
    ['cut.png', cut(png), 'cut short'],
    ['cut.webp', cut(await whole('webp')), 'cut short'],
    ['cut.avif', cut(await whole('avif')), 'cut short'],
    ['cut.gif', cut(await whole('gif')), 'cut short'],
    ['cut-animation.gif', cut(await (await animation(120, 80)).gif().toBuffer()), 'cut short'],
    ['scribbled.jpg', (await whole('jpeg')).fill(0xff, 2000, 2400), 'damaged'],
    ['page.jpg', '<html>Not found</html>', 'not an image'],
    ['empty.png', '', 'empty file'],
    ['tiff.jpg', await photo(24, 24).tiff().toBuffer(), 'TIFF'],
    [
      'huge.png',
      Buffer.concat([png.subarray(0, 8), pngChunk('IHDR', hugeHeader), png.subarray(33)]),
      '400 megapixels',
    ],
    ['cut.svg', '<svg xmlns="http://www.w3.org/2000/svg"><g><path d="M', 'never closed'],
    ['bare.svg', '<svg></svg>', 'no namespace'],
  ])('%s is an error that names the file', async (name, source, cause) => {
    const { picture, messages } = await processOne(name, source)
    expect(messages).toMatch(new RegExp(`^${name}: error: .*${cause}`))
    expect(picture).toBeUndefined()
  })

  test('in development one is a warning, and the others are still made', async () => {
    const folder = siteFolder({ 'large.jpg': '', 'good.png': png })
    truncateSync(join(folder.root, 'large.jpg'), 101 * 1024 * 1024)
    const context = folder.context('development')
    const { pictures } = await processImages(context, ['large.jpg', 'good.png'], SETTINGS)
    expect(messagesOf(context)).toMatch(/^large.jpg: warning: .*100 MiB/)
    expect([...pictures.keys()]).toEqual(['good.png'])
  })
})

describe('the cache', async () => {
  const [first, second] = await Promise.all([
    photo(300, 200).jpeg().toBuffer(),
    photo(300, 200, 2).jpeg().toBuffer(),
  ])

  test('goes by content and settings, not by name, date or folder', async () => {
    const folder = siteFolder({ 'a.jpg': first, 'twin.jpg': first })
    const files = ['a.jpg', 'twin.jpg']
    expect((await processImages(folder.context(), files, SETTINGS)).encoded).toBe(1)

    const checkout = siteFolder({ 'renamed.jpg': first })
    cpSync(join(folder.root, '.selvedge/cache'), join(checkout.root, '.selvedge/cache'), { recursive: true })
    expect((await processImages(checkout.context(), ['renamed.jpg'], SETTINGS)).encoded).toBe(0)

    expect((await processImages(folder.context(), files, { ...SETTINGS, widths: [150] })).encoded).toBe(1)
    folder.write({ 'a.jpg': second })
    expect((await processImages(folder.context(), files, SETTINGS)).encoded).toBe(1)
  })

  test('does not read a photo whose size and date are unchanged', async () => {
    const folder = siteFolder({ 'a.jpg': first })
    const build = async (): Promise<unknown> => {
      utimesSync(join(folder.root, 'a.jpg'), 1, 1)
      return (await processImages(folder.context(), ['a.jpg'], SETTINGS)).pictures
    }
    const pictures = await build()
    folder.write({ 'a.jpg': Buffer.alloc(first.length) })
    expect(await build()).toEqual(pictures)
  })

  test.each([
    ['cut short', (path: string) => truncateSync(path, 10)],
    ['gone', (path: string) => rmSync(path)],
  ])('does not trust a variant that is %s', async (_, damage) => {
    const folder = siteFolder({ 'a.jpg': first })
    const [variant] = (await processImages(folder.context(), ['a.jpg'], SETTINGS)).files
    const path = variant && 'copyOf' in variant ? variant.copyOf : ''
    const bytes = readFileSync(path)
    damage(path)
    expect((await processImages(folder.context(), ['a.jpg'], SETTINGS)).encoded).toBe(1)
    expect(readFileSync(path).equals(bytes)).toBe(true)
  })

  test('bundle: false leaves variants out of production only', async () => {
    const folder = siteFolder({ 'a.jpg': first })
    const settings = { ...SETTINGS, bundle: false }
    expect((await processImages(folder.context(), ['a.jpg'], settings)).files).toEqual([])
    expect((await processImages(folder.context('development'), ['a.jpg'], settings)).files).not.toEqual([])
  })
})

describe('markup', () => {
  const picture = { src: '/b.jpg', width: 800, height: 600, srcset: '/a.jpg 400w, /b.jpg 800w' }
  const start = '<img src="/b.jpg" srcset="/a.jpg 400w, /b.jpg 800w"'

  test.each([
    [
      {},
      'sizes="auto, (max-width: 800px) 100vw, 800px" width="800" height="600" loading="lazy" decoding="async"',
    ],
    [
      { hero: '', sizes: '50vw' },
      'sizes="50vw" width="800" height="600" loading="eager" decoding="async" fetchpriority="high"',
    ],
    [
      { height: '150', loading: 'eager' },
      'sizes="(max-width: 200px) 100vw, 200px" width="200" height="150" loading="eager" decoding="async"',
    ],
  ])('with %j', (attributes, expected) => {
    expect(pictureHtml(picture, attributes)).toBe(`${start} ${expected}>`)
  })
})
