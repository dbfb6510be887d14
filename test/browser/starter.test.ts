import axe from 'axe-core'
import { beforeAll, expect, test } from 'vitest'
import { launchBrowser } from '../support/browser.ts'
import { apiOf, PASSWORD } from '../support/instrumented.ts'
import { photo } from '../support/samples/images.ts'
import { atEnd, startSite } from '../support/site.ts'

let site
let browser
beforeAll(async () => {
  site = await startSite({}, { starter: true, vars: { ADMIN_PASSWORD: PASSWORD } })
  browser = await launchBrowser()
  atEnd(() => browser.close())
})

async function logIn(options) {
  const page = await (await browser.newContext({ baseURL: site.url, ...options })).newPage()
  await page.goto('/admin')
  await page.getByLabel('User name').fill('admin')
  await page.getByLabel('Password').fill(PASSWORD)
  await page.getByRole('button', { name: 'Log in' }).click()
  await page.getByRole('link', { name: 'New post' }).waitFor()
  return page
}

test('with no JavaScript, on a phone, an author publishes a post with a photo, deletes it and restores it', async () => {
  const page = await logIn({ javaScriptEnabled: false, viewport: { width: 390, height: 800 } })
  const press = (name) => page.getByRole('button', { name }).click()
  const appearances = async () => {
    const texts = await Promise.all(
      ['/', '/tags/looms', '/feed.xml'].map((path) => site.text(site.url + path)),
    )
    return texts.map((text) => text.includes('A day at the loom'))
  }
  expect(await appearances()).toEqual([false, false, false])

  await page.getByRole('link', { name: 'New post' }).click()
  await page.locator('[name=title]').fill('A day at the loom')
  await page.locator('[name=content]').fill('Some **weaving**.')
  await page.locator('[name=tags]').fill('Looms, writing')
  await page.locator('[name=alt]').fill('The cloth')
  await page.locator('[name=file]').setInputFiles({
    name: 'cloth.jpg',
    mimeType: 'image/jpeg',
    buffer: await photo(1000, 600).jpeg().toBuffer(),
  })
  await press('Preview')
  expect(await page.frameLocator('.preview iframe').locator('strong').textContent()).toBe('weaving')
  await press(/^Publish/)
  expect(await page.getByRole('status').textContent()).toBe('Published.')
  expect(await appearances()).toEqual([true, true, true])

  const editor = page.url()
  await page.goto('/')
  await page.getByRole('link', { name: 'A day at the loom' }).click()
  await expect
    .poll(() =>
      page.getByAltText('The cloth').evaluate((img) => img.naturalWidth > 0 && img.getAttribute('width')),
    )
    .toBe('1000')

  await page.goto(editor)
  await press('Delete post')
  await page.getByText('Deleted. You can restore').waitFor()
  expect(await appearances()).toEqual([false, false, false])
  await press('Restore A day at the loom')
  await page.getByText('Restored.').waitFor()
  expect(await appearances()).toEqual([true, true, true])

  await page.goto('/admin')
  await press('Log out')
  await page.getByText('You are logged out.').waitFor()
  await page.goto(editor)
  expect(page.url()).toContain('/admin/login')
})

test.each([
  ['light', 1280],
  ['dark', 390],
])(
  'in %s at %i px, axe finds nothing, nothing overflows, and no page needs another host or breaks its policy',
  async (colorScheme, width) => {
    const { id } = (
      await apiOf(site.fetch)('POST', '/api/posts', {
        title: `In ${colorScheme}`,
        content: 'Text',
        draft: true,
      })
    ).body
    const page = await logIn({ colorScheme, viewport: { width, height: 800 } })
    const problems = []
    page.on('request', (request) => request.url().startsWith(site.url) || problems.push(request.url()))
    page.on(
      'console',
      (message) => message.text().includes('Content Security Policy') && problems.push(message.text()),
    )
    const listed = [...(await site.text('/sitemap.xml')).matchAll(/<loc>https:\/\/[^/]+(.*?)</g)].map(
      ([, path]) => path,
    )
    const admin = [
      '',
      '?deleted=true',
      '/login',
      '/posts/new',
      `/posts/${id}`,
      '/posts/0',
      '/media',
      '/tokens',
      '/cache',
    ].map((path) => `/admin${path}`)
    expect(listed.length).toBeGreaterThan(10)
    for (const path of [...listed, '/nowhere', ...admin]) {
      await page.goto(path)
      if (
        await page.evaluate(
          `document.querySelector("script:not([type$=json], [src^='/admin/'])") !== null || document.documentElement.scrollWidth > innerWidth`,
        )
      )
        problems.push(`${path}: a script or an overflow`)
      await page.evaluate(axe.source)
      const { violations } = await page.evaluate('axe.run({ preload: false })')
      problems.push(...violations.map(({ id, nodes }) => `${path}: ${id} at ${nodes[0].target}`))
    }
    expect(problems).toEqual([])
  },
)
