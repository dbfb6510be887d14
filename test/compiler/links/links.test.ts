import { createHash } from 'node:crypto'
import { beforeAll, describe, expect, test } from 'vitest'
import { BLOG, post } from '../../support/samples/blog.ts'
import { plain } from '../../support/samples/images.ts'
import { buildSite, makeSite, ORIGIN, startSite, workerWith } from '../../support/site.ts'

/** Each place where HTML holds a URL, with § for it. */
const PLACES = [
  '<picture><source srcset="§ 1x,§ 2x"></picture>',
  '<img srcset="§ 480w" alt="">',
  '<link rel="preload" as="image" imagesrcset="§ 2x">',
  '<object data="§"></object>',
  '<embed src="§">',
  '<video poster="§"><track src="§"></video>',
  '<blockquote cite="§"></blockquote>',
  '<button formaction="§"></button>',
  '<a ping="§ §"></a>',
  '<table background="§"></table>',
  '<svg><image href="§"/><use xlink:href="§"/></svg>',
  '<meta http-equiv="refresh" content="9; url=§">',
  '<meta property="og:image" content="§">',
  '<span style="background:url(§)"></span>',
  '<style>a > b{background:url("§")}</style>',
]
const everyPlace = (url) => PLACES.map((html, index) => html.replaceAll('§', url(index)))
const built = (files) => buildSite(makeSite({ ...BLOG, ...files }))
const firstLines = (messages) => messages.map((message) => message.split('\n')[0].replace('templates/', ''))

describe('files beside a post', () => {
  let site
  let page
  let html
  beforeAll(async () => {
    const png = await plain(8, 8, '#f00').png().toBuffer()
    const body = [
      ...everyPlace((index) => `pics/${index}.${index < 3 ? 'png' : 'bin'}`).map(
        (line) => `<div>${line}</div>`,
      ),
      `<p style="background:url('it(1).bin')">x</p>`,
      '![Back](pics\\0.png) ![A clip](clip.mp4) ![](tune.mp3) ![](old.bmp)',
    ]
    site = await startSite({
      ...BLOG,
      ...Object.fromEntries(
        PLACES.map((_, index) => [`pages/blog/pics/${index}.${index < 3 ? 'png' : 'bin'}`, png]),
      ),
      ...Object.fromEntries(
        ['it(1).bin', 'clip.mp4', 'tune.mp3', 'old.bmp'].map((name) => [`pages/blog/${name}`, 'x']),
      ),
      'site.yaml': 'csp: strict',
      'pages/blog/a.md': post('A', '2020-01-01', '', body.join('\n\n')),
      'partials/h.html': 'H',
      'partials/nav/h.html': 'N',
      'partials/nav/menu.html': '<% ./h.html %/><% ../h.html %/><% h.html %/>',
      'pages/relative.html': '<% ./h.html %/><% ../partials/h.html %/><% nav\\menu.html %/>',
    })
    page = await site.fetch('/blog/a')
    html = await page.text()
  })
  const pathOf = (index) => `/blog/pics/${index}.${index < 3 ? 'png' : 'bin'}`

  test('are rewritten and published, wherever HTML holds their URL', async () => {
    for (const [index, expected] of everyPlace(pathOf).entries()) {
      expect(html).toContain(expected)
      expect(await site.status(pathOf(index))).toBe(index < 3 ? 302 : 200)
    }
  })

  test('are absolute in feeds', async () => {
    const { items } = JSON.parse(await site.text('/feed.json'))
    for (const expected of everyPlace((index) => ORIGIN + pathOf(index)))
      expect(items[0].content_html).toContain(expected)
  })

  test('leave their rewritten CSS allowed by a strict policy', () => {
    const policy = page.headers.get('content-security-policy')
    const styles = [...html.matchAll(/style="(.*?)"|<style>(.*?)</g)].map(
      ([, attribute, element]) => element ?? attribute.replaceAll('&#39;', "'"),
    )
    expect(styles).toHaveLength(3)
    expect(styles[2]).toBe("background:url('/blog/it%281%29.bin')")
    for (const css of styles) expect(policy).toContain(createHash('sha256').update(css).digest('base64'))
  })

  test('show when written as an image, with a backslash too', async () => {
    expect(html).toMatch(/<img src="\/[^"]+\.png"[^>]* width="8"[^>]* alt="Back">/)
    expect(html).toContain(
      '<video controls src="/blog/clip.mp4" preload="metadata" aria-label="A clip"></video>',
    )
    expect(html).toContain('<audio controls src="/blog/tune.mp3"')
    expect(html).toContain('<img src="/blog/old.bmp"')
    expect(await site.status('/blog/clip.mp4')).toBe(200)
  })

  test('a partial may be named from the calling file', async () => {
    expect(await site.text('/relative')).toBe('HHNHH')
  })
})

test('a missing file is found wherever HTML holds its URL, in Markdown and in templates', async () => {
  const text = everyPlace((index) => `/gone-${index}`)
    .map((line) => `<div>${line}</div>\n\n`)
    .join('')
  const { errors } = await built({
    'pages/a.md': text,
    'pages/b.html': `${text}<img srcset="{{page.url}} 1x, /gone-too 2x"><% c.html set="/ 1x, /gone-far 2x" %/>`,
    'partials/c.html': '<img srcset="{{@set}}"><q cite="Mark Twain" style="fill:url(#shade)"></q>',
  })
  const found = new Set(firstLines(errors).map((line) => line.replace(/:\d+: error: The link/, '')))
  const expected = ['a.md', 'b.html'].flatMap((file) =>
    PLACES.map((_, index) => `pages/${file}:${index * 2 + 1} "/gone-${index}" leads nowhere.`),
  )
  const last = `pages/b.html:${PLACES.length * 2 + 1}`
  expect([...found]).toEqual([
    ...expected,
    `${last} "/gone-too" leads nowhere.`,
    `${last} "/gone-far" leads nowhere.`,
  ])
})

test('a message names the real cause', async () => {
  const { errors, warnings } = await built({
    'pages/a.md': '![](plan.pdf)\n\n![](../../art/b.png)\n\n![](..\\..\\c.png)\n\n![](C:\\Users\\d.png)',
    'pages/plan.pdf': 'x',
    'art/b.png': 'x',
    'partials/nav/h.html': '',
    'pages/b.html': '<% partials/nav/h.html %/>',
  })
  expect(errors).toEqual([
    expect.stringMatching(/a\.md:1:5: error: "plan\.pdf" is not an image/),
    expect.stringContaining('art/b.png is there, but only files in templates/pages/ and public/'),
    expect.stringContaining('Write a path with "/"'),
    expect.stringContaining('Write "nav/h.html"'),
  ])
  expect(warnings).toEqual([
    expect.stringMatching(/a\.md:7:5: .*"C:\\Users\\d\.png" is a path on one computer/),
  ])
})

test('what a strict policy blocks gets a warning that says what to write, from the cache too', async () => {
  const files = {
    ...BLOG,
    'pages/a.md':
      '[Fine](http://a.test/)\n\n![](http://a.test/a.png)\n\n<iframe src="http://a.test/b"></iframe>',
    'pages/b.html': `<a href="http://a.test/"></a><link rel="me" href="http://a.test/"><img src="https://a.test/">
<script src="http://a.test/c.js"></script>
<video><source src="HTTP://a.test/{{page.url}}"></video>
<% img src="http://a.test/e.png" alt="" %/>
<p style="background:url(http://a.test/f.png)">
<embed src="/">`,
  }
  const root = makeSite({ ...files, 'site.yaml': 'csp: strict' })
  const { warnings } = await buildSite(root)
  expect(
    warnings.map((text) => /pages\/([^:]+:\d+)[\s\S]*Write (\S+),/.exec(text)?.slice(1).join(' ')),
  ).toEqual([
    'a.md:3 "https://a.test/a.png"',
    'a.md:5 "https://a.test/b"',
    'b.html:2 "https://a.test/c.js"',
    'b.html:3 "https://a.test/…"',
    'b.html:4 "https://a.test/e.png"',
    'b.html:5 "https://a.test/f.png"',
    'b.html:6 <iframe>',
  ])
  expect((await buildSite(root)).warnings).toEqual(warnings)
  expect((await built(files)).warnings).toEqual([])
})

test('a long loop of redirects is one short error', async () => {
  const lines = Array.from({ length: 300 }, (_, n) => `  /r${n}: /r${(n + 1) % 300}`)
  const { errors } = await built({ 'site.yaml': `redirects:\n${lines.join('\n')}` })
  expect(firstLines(errors)).toEqual([
    'site.yaml:2:3: error: These redirects never end: /r0 → /r1 → /r2 → /r3 → /r4 → … → /r297 → /r298 → /r299 → /r0.',
  ])
})

test('a page stays inside 50 subrequests, however many bodies it shows', async () => {
  const numbers = Array.from({ length: 900 }, (_, n) => n)
  const posts = numbers.map((n) => [
    `pages/p${n}.md`,
    post('P', new Date(1e12 - n * 1e7).toISOString(), n % 9 === 0 ? 'pinned: true' : '', `é${n}`),
  ])
  const counting = `{ async fetch(request, env, context) {
    let count = 0
    const ASSETS = { fetch: (url) => (count++, env.ASSETS.fetch(url)) }
    const text = await (await app.fetch(request, { ...env, ASSETS }, context)).text()
    return Response.json({ count, text })
  } }`
  const site = await startSite({
    ...BLOG,
    ...Object.fromEntries(posts),
    'pages/all.html': '<% each posts as post %>{{post.body}}<%/ each %>',
    'pages/scattered.html': '<% each posts | where "pinned" as post %>{{post.body}}<%/ each %>',
    'src/worker.ts': workerWith('', counting),
  })
  for (const [path, shown] of [
    ['/all', numbers],
    ['/scattered', numbers.filter((n) => n % 9 === 0)],
  ]) {
    const { count, text } = JSON.parse(await site.text(path))
    expect(text).toBe(shown.map((n) => `<p>é${n}</p>\n`).join(''))
    expect(count).toBeLessThanOrEqual(32)
  }
  expect(JSON.parse(await site.text('/p450')).count).toBe(1)
})
