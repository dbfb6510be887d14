import sharp from 'sharp'
import { afterAll, expect, test } from 'vitest'
import { launchBrowser } from '../support/browser.ts'
import { photo } from '../support/samples/images.ts'
import { startSite } from '../support/site.ts'

const TEXT = `<p>${'Words that would move. '.repeat(40)}</p>`
const page = (body: string): string =>
  `<!doctype html><style>body { margin: 0 } img { display: block; max-width: 100%; height: auto }</style>${TEXT}${body}${TEXT}`

const site = await startSite({
  'public/static/pier.jpg': await photo(2400, 600).jpeg({ quality: 92 }).toBuffer(),
  'public/static/a.svg': `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 30 20"><script>document.documentElement.setAttribute('data-ran', '')</script></svg>`,
  'pages/hero.html': page('<% img src="/static/pier.jpg" alt="The pier" sizes="100vw" hero %/>'),
  'pages/column.html': page(
    '<div style="width: 700px"><% img src="/static/pier.jpg" alt="The pier" %/></div>',
  ),
  'pages/plain.html': page('<img src="/static/pier.jpg" alt="The pier">'),
  'pages/svg.html': page('<% img src="/static/a.svg" alt="" %/>'),
})
const browser = await launchBrowser()
afterAll(() => browser.close())

/** Holds images back until the text is painted, so that one with no space kept for it must move the text. */
async function visit(path: string, width: number) {
  const tab = await browser.newPage({ viewport: { width, height: 1200 } })
  const nextPaint = (): Promise<unknown> =>
    tab.evaluate('new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))')
  const painted = Promise.withResolvers<void>()
  const bodies: Promise<Buffer>[] = []
  await tab.route(/\.(jpg|webp)$/, (route) => painted.promise.then(() => route.continue()))
  tab.on('response', (response) => /\.(jpg|webp)$/.test(response.url()) && bodies.push(response.body()))

  await tab.goto(site.url + path, { waitUntil: 'domcontentloaded' })
  await tab.waitForFunction('performance.getEntriesByName("first-contentful-paint").length > 0')
  painted.resolve()
  await tab.waitForFunction('document.images[0].complete && document.images[0].naturalWidth > 0')
  await nextPaint()
  const shift = await tab.evaluate(`{
    const observer = new PerformanceObserver(() => {})
    observer.observe({ type: 'layout-shift', buffered: true })
    observer.takeRecords().reduce((sum, { value }) => sum + value, 0)
  }`)
  const fetched = await Promise.all(bodies.map(async (body) => sharp(await body).metadata()))
  await tab.close()
  return { shift, fetched }
}

test.each([
  ['/hero', 400, 480],
  ['/hero', 1900, 2048],
  ['/column', 1900, 768],
])('%s in a window %i wide fetches one WebP %i wide, and nothing moves', async (path, window, width) => {
  expect(await visit(path, window)).toMatchObject({ shift: 0, fetched: [{ format: 'webp', width }] })
})

test('the measurement does see the shift that a plain <img> causes', async () => {
  expect((await visit('/plain', 1900)).shift).toBeGreaterThan(0)
})

test('an SVG under /media shows on another origin, and cannot run script when opened', async () => {
  const url = site.url + /src="(.*?)"/.exec(await site.text('/svg'))?.[1]
  const tab = await browser.newPage()
  await tab.goto(`${site.url.replace('127.0.0.1', 'localhost')}/plain`)
  const show = `Object.assign(new Image(), { src: '${url}' }).decode().then(() => 'shown')`
  expect(await tab.evaluate(show)).toBe('shown')

  const hasRun = (): Promise<unknown> => tab.evaluate('document.documentElement.hasAttribute("data-ran")')
  await tab.goto(url)
  expect([await hasRun(), await tab.evaluate('origin')]).toEqual([false, 'null'])
  // The same file, with no sandbox, shows that the script is a working one.
  await tab.goto(`${site.url}/static/a.svg`)
  expect(await hasRun()).toBe(true)
})
