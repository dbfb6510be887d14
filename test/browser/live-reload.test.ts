import { renameSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { launchBrowser } from '../support/browser.ts'
import { SELVEDGE, serve, WRANGLER } from '../support/command.ts'
import { makeSite, writeFiles } from '../support/site.ts'

const home = (heading) =>
  `<!doctype html><link rel="stylesheet" href="{{+ /static/app.css}}"><body><h1>${heading}</h1><input><div>İİİİİİİİİİ</div></body>`
const css = (color) => `@import "tall.css"; h1 { color: ${color} }`
const eventually = (read) => expect.poll(read, { timeout: 30_000, interval: 100 })

describe.each([
  ['selvedge', SELVEDGE],
  ['wrangler', WRANGLER],
])('under %s dev', (_, command) => {
  let root
  let server
  let context
  let page
  const violations = []

  // The site is broken from the start, and has a strict policy throughout.
  beforeAll(async () => {
    root = makeSite({
      'site.yaml': 'csp: strict',
      'pages/index.html': home('{{nonesuch}}'),
      'public/static/app.css': css('red'),
      'public/static/tall.css': 'div { height: 5000px }',
    })
    server = await serve(root, command, 'dev')
    const browser = await launchBrowser()
    context = await browser.newContext()
    page = await context.newPage()
    page.on(
      'console',
      (message) => message.text().includes('Content Security Policy') && violations.push(message.text()),
    )
    return () => Promise.all([browser.close(), server.stop()])
  })

  const overlay = () => page.locator('#selvedge-overlay')

  test('a mistake that is there at the start shows in the terminal and the browser, and clears', async () => {
    expect(server.output).toContain('templates/pages/index.html:1:')
    await page.goto(server.url)
    expect(await overlay().textContent()).toMatch(/Unknown name "nonesuch".*> 1 \|.*\^/s)
    writeFiles(root, { 'pages/index.html': home('One') })
    await page.getByRole('heading', { name: 'One' }).waitFor()
    expect(await overlay().count()).toBe(0)
  })

  test('a change of CSS swaps the stylesheet and keeps the state of the page', async () => {
    await page.fill('input', 'typed')
    await page.evaluate('window.marker = 1')
    writeFiles(root, { 'public/static/app.css': css('blue') })
    await eventually(() => page.evaluate("getComputedStyle(document.querySelector('h1')).color")).toBe(
      'rgb(0, 0, 255)',
    )
    expect([await page.inputValue('input'), await page.evaluate('window.marker')]).toEqual(['typed', 1])
    await eventually(() => page.locator('link').count()).toBe(1)
  })

  test('a later mistake covers the page and leaves it as it was', async () => {
    writeFiles(root, { 'pages/index.html': home('<% nope.html %/>') })
    expect(await overlay().textContent()).toContain('Unknown partial "nope.html"')
    writeFiles(root, { 'pages/index.html': home('One') })
    await overlay().waitFor({ state: 'detached' })
    expect(await page.evaluate('window.marker')).toBe(1)
  })

  test('any other change reloads every one of eight tabs, and keeps the scroll position', async () => {
    const tabs = [page]
    while (tabs.length < 8) {
      tabs.push(await context.newPage())
      await tabs.at(-1).goto(server.url)
    }
    await page.evaluate('scrollTo(0, 1234)')
    writeFiles(root, { 'pages/index.html': home('Two') })
    for (const tab of tabs) await tab.getByRole('heading', { name: 'Two' }).waitFor()
    await eventually(() => page.evaluate('[scrollY, window.marker]')).toEqual([1234, undefined])
    expect(violations).toEqual([])
  })

  test('new, renamed and deleted files are noticed', async () => {
    const statuses = () =>
      Promise.all(['/new/a', '/new/b'].map(async (path) => (await fetch(server.url + path)).status))
    writeFiles(root, { 'pages/new/a.html': 'A' })
    await eventually(statuses).toEqual([200, 404])
    renameSync(join(root, 'templates/pages/new/a.html'), join(root, 'templates/pages/new/b.html'))
    await eventually(statuses).toEqual([404, 200])
    writeFiles(root, { 'pages/new': null })
    await eventually(statuses).toEqual([404, 404])
  })
})
