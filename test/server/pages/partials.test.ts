import { beforeAll, describe, expect, test } from 'vitest'
import { BASIC, clientOf, PASSWORD } from '../../support/instrumented.ts'
import { BLOG, post } from '../../support/samples/blog.ts'
import { photo } from '../../support/samples/images.ts'
import { buildSite, makeSite, startSite } from '../../support/site.ts'

const PARTIALS = {
  'partials/post.html': '{{body}}',
  'partials/markdown/box.html': '<aside class="{{@kind ?? "plain"}}">{{default}}</aside>',
  'partials/markdown/key.html': '<kbd>{{default}}</kbd>',
  'partials/markdown/clip.html': '<div title="{{@id}}"<% if @wide %> hidden<%/ if %>></div>',
  'partials/markdown/pic.html': '<figure><% img src={{@src}} alt="" %/></figure>',
  'partials/markdown/go.html': '<a href="{{@to}}"><% if @kind == "file" %>{{@size}}<%/ if %></a>',
  'partials/markdown/self.html': '<i>{{page.title}}</i>',
  'partials/markdown/twice.html': '<b>{{default}}{{default}}</b>',
  'partials/markdown/day.html': '<time>{{@on | date "iso"}}</time>',
  'partials/markdown/again.html': '<q>{{page.body | plain}}</q>',
}
const BOX = '<aside class="plain">'
const CASES = [
  [
    '<% box.html kind="tip" %>Some **tea**<%/ box.html %>',
    '<aside class="tip">Some <strong>tea</strong></aside>',
  ],
  ['<% box.html %>\n# A\n\nb\n<%/ box.html %>', `${BOX}<h1 id="a">A</h1><p>b</p></aside>`],
  ['<% box.html %>a\n\nb<%/ box.html %>', `${BOX}<p>a</p><p>b</p></aside>`],
  ['<% box.html\n  kind=x %>\na\n<%/ box.html %>', '<aside class="x"><p>a</p></aside>'],
  ['Press <% key.html %>*Esc*<%/ key.html %>.', '<p>Press <kbd><em>Esc</em></kbd>.</p>'],
  ['<% key.html %>Esc<%/ key.html %>', '<p><kbd>Esc</kbd></p>'],
  ['a <% clip.html id="x" %/> b', '<p>a</p><div title="x"></div><p>b</p>'],
  [
    '<%clip.html id=x wide%/><% clip.html id="" wide=false %/>',
    '<div title="x" hidden></div><div title=""></div>',
  ],
  ['<% box.html %>\n- a\n<%/ box.html %>', `${BOX}<ul><li>a</li></ul></aside>`],
  ['<% box.html %>\n- a\n  <%/ box.html %>', `${BOX}<ul><li>a</li></ul></aside>`],
  ['<% box.html %>\n> a\n<%/ box.html %>', `${BOX}<blockquote><p>a</p></blockquote></aside>`],
  ['- a\n  <% box.html %>\n  b\n  <%/ box.html %>\n- c', `<ul><li>a${BOX}b</aside></li><li>c</li></ul>`],
  ['> <% box.html %>\n> a\n> <%/ box.html %>', `<blockquote>${BOX}<p>a</p></aside></blockquote>`],
  [
    '<% box.html %>\n<% box.html %>a <% key.html %>b<%/ key.html %><%/ box.html %>\n<%/ box.html %>',
    `${BOX}${BOX}a <kbd>b</kbd></aside></aside>`,
  ],
  [
    '<% box.html %>\n```\n<%/ box.html %>\n```\n<%/ box.html %>',
    `${BOX}<pre><code>&lt;%/ box.html %&gt;</code></pre></aside>`,
  ],
  [
    '`<% clip.html %/>` \\<% clip.html %/>',
    '<p><code>&lt;% clip.html %/&gt;</code> &lt;% clip.html %/&gt;</p>',
  ],
  ['    <% clip.html %/>', '<pre><code>&lt;% clip.html %/&gt;</code></pre>'],
  ['<% post.html %/> <% if a %>', '<p>&lt;% post.html %/&gt; &lt;% if a %&gt;</p>'],
  [
    `<% clip.html id="{{title}} *a* <b> &amp; --> %> '""" %/>`,
    '<div title="{{title}} *a* &lt;b&gt; &amp;amp; --&gt; %&gt; &#39;&quot;"></div>',
  ],
  ['<% go.html to="javascript:a" %/>', '<p><a href="about:invalid"></a></p>'],
  ['[<% key.html %>a<%/ key.html %>](/)', '<p><a href="/"><kbd>a</kbd></a></p>'],
  ['<% self.html %/>', '<p><i>Case</i></p>'],
  ['<% day.html on="never" %/>', '<p>&lt;% day.html on=&quot;never&quot; %/&gt;</p>'],
  ['a <% again.html %/>', '<p>a <q>a</q></p>'],
]

let site
let api
const page = async (path) => (await site.text(path)).replaceAll('\n', '')
const create = (slug, content, more) => api('POST', '/api/posts', { title: 'Case', slug, content, ...more })

beforeAll(async () => {
  site = await startSite(
    {
      ...BLOG,
      ...PARTIALS,
      'site.yaml': 'csp: strict',
      'partials/markdown/red.html': '<style>b{color:red}</style>',
      'pages/all.html': '<% each posts as post %>[{{post.summary}}|{{post.body}}]<%/ each %>',
      ...Object.fromEntries(
        CASES.map(([text], index) => [`pages/blog/file-${index}.md`, post('Case', '2020-01-01', '', text)]),
      ),
      'pages/blog/2019-01-01-boxed.md': '<% box.html %>Only this.[^1]<%/ box.html %>\n\n[^1]: A note.',
      'pages/blog/trip/photo.jpg': await photo(40, 30).jpeg().toBuffer(),
      'pages/blog/trip/map.pdf': 'map',
      'pages/blog/trip/index.md': post(
        'Trip',
        '2021-01-01',
        '',
        `<% box.html %>Aside.<%/ box.html %>\n\nWe went. <% self.html %/>\n\n<% pic.html src="photo.jpg" %/>
<% go.html to="map.pdf" %/><% go.html to="../file-0.md" %/><% red.html %/>

<div>\n<% clip.html id="in html" %/>\n<code><% clip.html %/></code></div>`,
      ),
    },
    { vars: { ADMIN_PASSWORD: PASSWORD } },
  )
  api = clientOf(site.fetch).api
})

test.each(CASES.map((row, index) => [...row, index]))(
  '%j, in a file and stored',
  async (text, html, index) => {
    expect(await page(`/blog/file-${index}`)).toBe(html)
    expect((await create(`stored-${index}`, text, { date: '2019-01-01' })).status).toBe(201)
    expect(await page(`/blog/stored-${index}`)).toBe(html)
  },
)

describe('a file', () => {
  test('has the links and images in its attributes resolved and published', async () => {
    const html = await page('/blog/trip')
    const [, src] = /<figure>.*?<img src="(\/media\/\w+\.jpg)"[^>]* width="40"/.exec(html)
    expect(html).toContain('<a href="/blog/trip/map.pdf"></a><a href="/blog/file-0"></a>')
    expect([await site.status(src), await site.text('/blog/trip/map.pdf')]).toEqual([200, 'map'])
  })

  test('may call from inside its own HTML, but for code', async () => {
    expect(await page('/blog/trip')).toContain(
      '<div><div title="in html"></div><code><% clip.html %/></code></div>',
    )
  })

  test("has a partial's inline style allowed", async () => {
    const hash = Buffer.from(await crypto.subtle.digest('SHA-256', Buffer.from('b{color:red}'))).toString(
      'base64',
    )
    expect((await site.fetch('/blog/trip')).headers.get('content-security-policy')).toContain(hash)
  })

  test('shows the same in a list and a feed, and its summary is its own text', async () => {
    expect(await page('/all')).toContain(`[We went.|${BOX}Aside.</aside><p>We went. <i>Trip</i></p>`)
    expect(await page('/all')).toContain('[Only this.|')
    const [item] = JSON.parse(await site.text('/feed.json')).items
    expect(item.content_html).toMatch(/<i>Trip<\/i>.*href="https:\/\/example.test\/blog\/trip\/map.pdf"/s)
  })
})

const MISTAKES = [
  ['<% clip.html %/>', 'clip.html needs the attribute "id".'],
  ['b <% go.html to="/" kind="file" %/>', 'go.html needs the attribute "size".'],
  ['<% clip.html id="a" id="b" %/>', 'gives an attribute twice'],
  ['<% clip.html id="a %/>', 'This tag of clip.html cannot be read.'],
  ['<% clip.html id="a" %>', 'clip.html is never closed. End its tag with "%/>".'],
  ['<% box.html %>\n\n- a<%/ box.html %>\n- b', 'box.html is never closed.'],
  ['<%/ box.html %>', 'has no opening tag'],
  ['<% clip.html id="a" %>b<%/ clip.html %>', 'clip.html takes no content.'],
]

test('a mistake in a file fails the build, with its line', async () => {
  const all = [
    ...MISTAKES,
    ['<% pic.html src="gone.jpg" %/>', 'gone.jpg'],
    ['<% go.html to="/nowhere" %/>', '/nowhere'],
  ]
  const { errors, warnings } = await buildSite(
    makeSite({
      ...BLOG,
      ...PARTIALS,
      ...Object.fromEntries(
        all.map(([text], index) => [`pages/m${index}.md`, `---\ntitle: A\n---\na\n${text}`]),
      ),
      'partials/markdown/mood.html': '{{page.mod}}',
      'pages/mood.md': '---\nmood: calm\n---\n<% mood.html %/> <% box.html knid="a" %/>',
    }),
  )
  for (const [index, [, message]] of all.entries())
    expect(errors.find((error) => error.includes(`/m${index}.md:5:`))).toContain(message)
  expect(errors.find((error) => error.includes('mood.html:1'))).toMatch(/has no "mod".*mood\.md:4/s)
  expect(warnings.join()).toMatch(/mood\.md:4.*does not read the attribute "knid".*Did you mean "kind"/s)
})

describe('a stored post', () => {
  test.each(MISTAKES)('is refused with %j', async (text, message) => {
    const { status, body } = await create('refused', `a\n${text}`)
    expect(status).toBe(422)
    expect(body.errors).toContainEqual({
      field: 'content',
      message: expect.stringContaining(message.replace(/\.$/, '')),
    })
    expect(body.detail).toMatch(/line 2/i)
  })

  test.each([
    ['many calls', '<% pic.html src=a %/>'.repeat(5000)],
    ['calls that double', `${'<% twice.html %>'.repeat(25)}a${'<%/ twice.html %>'.repeat(25)}`],
    ['calls nested deeply', `${'<% key.html %>'.repeat(33)}a${'<%/ key.html %>'.repeat(33)}`],
    ['tags that cannot be read', '<% clip.html id="a" ! '.repeat(9000)],
  ])('is over its budget with %s', async (_, content) => {
    expect((await create('costly', content)).status).toBe(413)
  })

  test('shows an upload with its size', async () => {
    const uploaded = await site.fetch('/api/media', {
      method: 'POST',
      headers: { ...BASIC, 'content-type': 'image/jpeg' },
      body: await photo(50, 20).jpeg().toBuffer(),
    })
    const { url } = await uploaded.json()
    await create('upload', `<% pic.html src="${url}" %/>`, { date: '2019-01-01' })
    expect(await page('/blog/upload')).toMatch(/^<figure>.*<img src="\/media\/[^>]* width="50" height="20"/)
  })

  test('follows its partials through deploys', async () => {
    const { body } = await create(
      'kept',
      '<% box.html %>a<%/ box.html %>\n\n<% late.html %/> <% key.html %>b<%/ key.html %>',
    )
    const db = await site.miniflare.getD1Database('DB')
    const stored = await db
      .prepare('SELECT html FROM selvedge_posts WHERE id = ?')
      .bind(body.id)
      .first('html')
    const asWritten = '&lt;% key.html %&gt;b&lt;%/ key.html %&gt;'
    // What a release that knows no calls would show.
    expect(stored.replace(/<!--.*?-->/g, '')).toContain(asWritten)

    await site.deploy({
      'partials/markdown/box.html': '<section title="{{@kind ?? ""}}">{{default}}</section>',
      'partials/markdown/key.html': null,
      'partials/markdown/late.html': '<u>late</u>',
    })
    const html = await page('/blog/kept')
    expect(html).toContain('<section title="">a</section>')
    expect(html).toContain(asWritten)
    expect(JSON.parse(await site.text('/feed.json')).items[0].content_html).toContain('<section title="">')
    await expect.poll(() => page('/blog/kept'), { timeout: 20_000 }).toContain('<u>late</u>')
  })
})
