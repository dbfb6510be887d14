import sharp from 'sharp'
import { beforeAll, describe, expect, test } from 'vitest'
import { apiOf, BASIC, PASSWORD } from '../../support/instrumented.ts'
import { BLOG } from '../../support/samples/blog.ts'
import { animation, GPS, holdsGps, photo, pixelAt, plain } from '../../support/samples/images.ts'
import { startSite, workerWith } from '../../support/site.ts'

const vars = { ADMIN_PASSWORD: PASSWORD }
const overQuota = workerWith(
  '',
  `{ fetch: (request, env, context) => app.fetch(request, { ...env, IMAGES: { input() { throw new Error('IMAGES_TRANSFORM_ERROR 9422') } } }, context) }`,
)
const SETUPS = {
  'with IMAGES': () => startSite(BLOG, { vars }),
  'without IMAGES': () => startSite(BLOG, { vars, without: ['IMAGES'] }),
  'past the quota': () => startSite({ ...BLOG, 'src/worker.ts': overQuota }, { vars }),
}

describe.each(Object.keys(SETUPS))('%s', (setup) => {
  let site
  beforeAll(async () => {
    site = await SETUPS[setup]()
  })

  async function upload(body, type = 'application/octet-stream') {
    const response = await site.fetch('/api/media', {
      method: 'POST',
      headers: { ...BASIC, 'content-type': type },
      body,
    })
    return { status: response.status, ...(await response.json()) }
  }
  const bytesAt = async (url) => Buffer.from(await (await site.fetch(url)).arrayBuffer())

  test('a phone photo is shown upright, with its true size and no location', async () => {
    const corner = { input: await plain(200, 200, '#ff0000').png().toBuffer(), left: 0, top: 0 }
    const sideways = await photo(1200, 900)
      .composite([corner])
      .withExif(GPS)
      .withMetadata({ orientation: 6 })
      .jpeg()
      .toBuffer()
    expect(holdsGps(sideways)).toBe(true)
    // What follows the end marker is where a phone keeps its previews.
    const uploaded = await upload(Buffer.concat([sideways, sideways]), 'image/png')
    expect(uploaded).toMatchObject({
      status: 201,
      width: 900,
      height: 1200,
      url: expect.stringMatching(/\.jpg$/),
    })

    const { body } = await apiOf(site.fetch)('POST', '/api/posts', {
      title: 'Photo',
      content: uploaded.markdown,
    })
    const html = await site.text(body.url)
    expect(html).toContain('width="900" height="1200"')
    const variants = [...html.matchAll(/(\/media\/\S+) (\d+)w/g)].map(([, url, width]) => [
      url,
      Number(width),
    ])
    expect(variants.map(([, width]) => width)).toEqual(setup === 'with IMAGES' ? [480, 768, 900] : [])
    for (const [url, width] of [...variants, [uploaded.url, 900]]) {
      const bytes = await bytesAt(url)
      const { data, info } = await sharp(bytes).autoOrient().png().toBuffer({ resolveWithObject: true })
      const [red, green] = await pixelAt(data, info.width - 10, 10)
      expect([info.width, red > 240 && green < 20, holdsGps(bytes)]).toEqual([width, true, false])
    }
  })

  test.each([
    ['png', {}],
    ['webp', {}],
    ['webp', { lossless: true }],
    ['jpeg', { progressive: true }],
  ])('a small %s %j keeps its size and loses its location', async (format, options) => {
    for (const image of [photo(90, 70), photo(90, 70).withExif(GPS)]) {
      const { url, width, height } = await upload(await image.toFormat(format, options).toBuffer())
      const bytes = await bytesAt(url)
      const { info } = await sharp(bytes).raw().toBuffer({ resolveWithObject: true })
      expect([width, height, info.width, info.height, holdsGps(bytes)]).toEqual([90, 70, 90, 70, false])
    }
  })

  test.each(['gif', 'webp'])('an animated %s keeps its frames', async (format) => {
    const { url } = await upload(await (await animation(60, 40)).toFormat(format).toBuffer())
    expect(await sharp(await bytesAt(url), { animated: true }).metadata()).toMatchObject({
      pages: 3,
      width: 60,
      pageHeight: 40,
    })
  })

  test('the same bytes are one upload, as a body or in a form', async () => {
    const jpeg = await photo(50, 50, 9).jpeg().toBuffer()
    const form = new FormData()
    form.set('file', new Blob([jpeg]), 'a.jpg')
    const encoded = new Response(form)
    expect(await upload(await encoded.bytes(), encoded.headers.get('content-type'))).toEqual(
      await upload(jpeg),
    )
  })

  test('anything else is refused, whatever it is called', async () => {
    const cut = await Promise.all(
      ['jpeg', 'png', 'webp', 'gif'].map(async (format) =>
        (await photo(90, 70).toFormat(format).toBuffer()).subarray(0, -30),
      ),
    )
    const statuses = []
    for (const body of ['<svg xmlns="http://www.w3.org/2000/svg"/>', '<html>', '', ...cut])
      statuses.push((await upload(body, 'image/jpeg')).status)
    expect(statuses).toEqual([415, 415, 415, 422, 422, 422, 422])
  })
})
