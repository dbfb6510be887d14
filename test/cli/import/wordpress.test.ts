import { once } from 'node:events'
import { readFileSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { convertPost } from '../../../src/cli/import/wordpress/body.ts'
import { atEnd } from '../../support/site.ts'
import { parseXml } from '../../support/xml.ts'
import { oldAndNew, served, snapshot } from './support.ts'
import { exportOf } from './wordpress-export.ts'

const SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="4" height="4"/>'
const UPLOADS = '/wp-content/uploads/2020/03'

const asked = []
let [site, origin, firstRun, isMended] = []
beforeAll(async () => {
  const server = createServer((request, response) => {
    asked.push(request.url.split('/').pop())
    if (request.url.includes('huge')) response.end(Buffer.alloc(26 * 1024 * 1024))
    else if (request.url.includes('flaky') && !isMended)
      response.writeHead(200, { 'content-length': 999 }).write('<svg', () => response.destroy())
    else response.end(SVG)
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  atEnd(() => server.close())
  origin = `http://127.0.0.1:${server.address().port}`
  const image = (name) => `<img src="${origin}${UPLOADS}/${name}.svg" alt="${name}">`
  const folders = oldAndNew({
    'uploads/2020/03/local.svg': SVG,
    'uploads/backup.sql': 'SECRET',
    'export.xml': exportOf(origin, [
      {
        post_id: 1,
        title: 'Tea &amp; <em>milk</em>',
        path: '/2020/03/01/tea/',
        content: `${image('local-300x200')} ${image('flaky')} <a href="${origin}${UPLOADS}/huge.zip">All</a> <a href="${origin}/about/team/">Us</a>\n\n[contact-form to="ada@mail.example" api_key="SECRET" subject="Hi"]`,
        meta: { _wp_old_slug: 'chai', _thumbnail_id: 9, stripe: 'SECRET' },
        more: '<category domain="category" nicename="hot">Hot &amp;amp; strong</category><category domain="post_tag" nicename="c-plus">C++</category><wp:comment><wp:comment_author_email>x@mail.example</wp:comment_author_email></wp:comment>',
      },
      {
        post_id: 2,
        title: 'Locked',
        path: '/2020/03/01/locked/',
        post_password: 'SECRET',
        content: image('plan'),
      },
      { post_id: 3, title: 'Private', path: '/2020/03/01/private/', status: 'private' },
      { post_id: 4, title: 'Draft', status: 'draft', post_date_gmt: '0000-00-00 00:00:00' },
      { post_id: 5, title: 'Binned', status: 'trash', content: 'SECRET' },
      { post_id: 6, title: 'About', path: '/about/', post_type: 'page' },
      { post_id: 7, title: 'Team', path: '/about/team/', post_type: 'page', post_parent: 6 },
      { post_id: 8, title: 'Message', post_type: 'feedback', content: 'SECRET x@mail.example' },
      {
        post_id: 9,
        post_type: 'attachment',
        status: 'inherit',
        attachment_url: `${origin}${UPLOADS}/cover.svg`,
      },
      { post_id: 10, title: '茶', path: '/2020/03/01/%e8%8c%b6/', creator: 'grace@mail.example' },
    ]),
  })
  const move = () => folders.move('export.xml', '--download', '--uploads', join(folders.old, 'uploads'))
  firstRun = { ...(await move()), asked: asked.splice(0).sort() }
  isMended = true
  site = await served(folders, (await move()).stdout)
}, 120_000)

test('posts and nested pages are at their old URLs, and other old links lead there', async () => {
  for (const url of [
    '/2020/03/01/tea/',
    '/2020/03/01/茶/',
    '/about/team/',
    '/category/drinks/',
    `${UPLOADS}/cover.svg`,
  ])
    expect(await site.follow(url)).toEqual({ to: null, status: 200 })
  for (const [url, to] of [
    ['/?p=1', '/2020/03/01/tea/'],
    ['/?page_id=7', '/about/team/'],
    ['/2020/03/01/chai/', '/2020/03/01/tea/'],
    ['/feed/', '/feed.xml'],
    ['/category/drinks/hot/', '/category/hot-&-strong/'],
    ['/category/drinks/feed/', '/category/drinks/feed.xml'],
    ['/tag/c-plus/', '/tag/c++/'],
    ['/author/ada/', '/author/ada-l/'],
  ])
    expect(await site.follow(url)).toEqual({ to, status: 200 })
  expect(
    parseXml(await site.text('/feed.xml'))
      .texts('guid')
      .sort(),
  ).toEqual([`${origin}/?p=1`, `${origin}/?p=10`])
  expect(await site.article('/2020/03/01/tea/')).toMatch(
    /March 1, 2020.*Tea &amp; milk.*href="\/about\/team\/"/s,
  )
})

test('what was not public stays so, and no address or secret is copied', async () => {
  for (const url of ['/2020/03/01/locked/', '/2020/03/01/private/', '/blog/draft/', `${UPLOADS}/plan.svg`])
    expect(await site.status(url)).toBe(404)
  const files = ['templates', 'public'].flatMap((folder) => Object.keys(snapshot(join(site.root, folder))))
  expect(files.filter((file) => /SECRET|mail\.example/.test(file + readFileSync(file, 'latin1')))).toEqual([])
})

test('a download is bounded, and a second run fetches only what is missing', async () => {
  expect(firstRun.asked).toEqual(['cover.svg', 'flaky.svg', 'huge.zip', 'local-300x200.svg', 'plan.svg'])
  expect(firstRun.stdout).toMatch(/export\.xml:\d+: "[^"]*flaky\.svg" was left as a link/)
  expect(asked.sort()).toEqual(['flaky.svg', 'huge.zip'])
  expect(site.output).toContain('larger than 25 MiB')
  expect((await site.article('/2020/03/01/tea/')).match(/<img [^>]*src="\/media\//g)).toHaveLength(3)
})

test.each([
  ['cut short', (text) => text.slice(0, -200), /breaks off at line/],
  ['in another encoding than it says', (text) => Buffer.from(text, 'latin1'), /UTF-8/],
  ['that is a plain feed', () => '<rss><channel><title>A</title></channel></rss>', /not a WordPress export/],
])('an export %s is refused', async (_, damage, message) => {
  writeFileSync(join(site.old, 'bad.xml'), damage(readFileSync(join(site.old, 'export.xml'), 'utf8')))
  expect(await site.move('bad.xml')).toMatchObject({ status: 1, stderr: expect.stringMatching(message) })
})

const photo = { fields: { attachment_url: 'https://a.example/1.jpg', 'excerpt:encoded': 'One' }, meta: {} }
const library = {
  byId: new Map([
    ['1', photo],
    ['2', { fields: { status: 'publish' }, content: () => '<!-- wp:paragraph --><p>Reused</p>' }],
  ]),
  attachments: new Map(),
}

test.each([
  ['One\ntwo\n\nThree', 'One\\\ntwo\n\nThree'],
  ['# 1. *a* [b] &lt;i&gt; <% x %> snake_case', '\\# 1. \\*a\\* \\[b\\] \\<i> \\<% x %> snake_case'],
  ['<b>Bold </b>and <em>"quoted"</em>s <sup>2</sup>', '**Bold** and <em>"quoted"</em>s <sup>2</sup>'],
  ['Wow!<a href="/a">link</a>', 'Wow\\![link](/a)'],
  ['<pre class="lang:js">a\n\n  [gallery] &lt;b&gt;</pre>', '```js\na\n\n  [gallery] <b>\n```'],
  ['[code lang="c"]\nif (a < b) {\n\n  *p;\n}\n[/code]', '```c\nif (a < b) {\n\n  *p;\n}\n```'],
  [
    '[caption id="a"]<img src="/a.jpg" alt="A"> The cup[/caption]',
    '<% figure.html src="/a.jpg" alt="A" caption="The cup" %/>',
  ],
  ['[gallery ids="1"]', '<% figure.html src="https://a.example/1.jpg" alt="" caption="One" %/>'],
  ['See\nhttps://youtu.be/dQw4w9WgXcQ\nit', 'See\n\n<% youtube.html id="dQw4w9WgXcQ" %/>\n\nit'],
  ['[audio mp3="/a.mp3"][/audio]', '<audio controls src="/a.mp3"></audio>'],
  [
    '[box color="red"]\nIn <b>it</b>\n[/box] [sic] [[gallery]]',
    '<% box.html color="red" %>\nIn **it**\n<%/ box.html %>\n\n\\[sic\\] \\[gallery\\]',
  ],
  ['<!-- wp:block {"ref":2} /--><!-- wp:more --><!--more--><!-- /wp:more -->', 'Reused\n\n<!--more-->'],
  ['<table><tr><th>A</th></tr><tr><td>b|c</td></tr></table>', '| A |\n| --- |\n| b\\|c |'],
  ['<table>\n\n<tr><td colspan="2">a</td></tr></table>', '<table>\n<tr><td colspan="2">a</td></tr></table>'],
  [
    '<ol start="3"><li>a<ul><li>b</li></ul></li></ol><blockquote>c\n\nd</blockquote>',
    '3. a\n   - b\n\n> c\n>\n> d',
  ],
])('%j becomes Markdown', (html, markdown) => {
  const post = { fields: {}, meta: {}, content: () => html }
  expect(convertPost(post, library, { report() {}, partials: new Map() })).toBe(markdown)
})
