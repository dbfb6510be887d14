import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import sharp from 'sharp'
import { beforeAll, expect, test } from 'vitest'
import { PASSWORD } from '../support/instrumented.ts'
import { startSite, workerWith } from '../support/site.ts'

const photo = (background) =>
  sharp({ create: { width: 8, height: 8, channels: 3, background } })
    .png()
    .toBuffer()

const TEAS = `Name;code;kind;Price;photo;notes;cost;draft;aliases
Sencha;007;Green;12,50;sencha.png;Steamed <leaves>;margin-one;;/old-sencha
Café Crème;012;Black;8;;;margin-two;no;
Gyokuro;013;Green;30;secret.png;Shaded leaves;margin-three;yes;
Assam;100;;9;assam.png;Malty leaves;margin-four;;
`
const TALKS = `
[[talks]]
id = 1
title = "Kilns"
date = 2020-01-02
summary = "About kilns"
tags = ["clay"]
room = "A"
[[talks]]
id = 2
title = "Looms"
date = 2020-02-03
[[talks]]
id = 3
title = "Future"
date = 2999-01-01
[[talks]]
id = 1
lang = "fr"
title = "Fours"
`

let site
beforeAll(async () => {
  site = await startSite(
    {
      'site.yaml': 'languages: [en, fr]',
      'templates/data/shop/teas.csv': Buffer.from(`\ufeff${TEAS}`, 'utf16le'),
      'templates/data/event.toml': TALKS,
      'templates/data/people/ada.yaml': 'name: Ada Lovelace',
      'partials/layout.html': '<title>{{@title ?? ""}}</title><nav>Navigation</nav>{{body}}',
      'partials/fact.html': '<dd>{{@value}}</dd>',
      'pages/teas/_fields.yaml': 'price: { type: number, required: true }\norigin: text\nphoto: image',
      'pages/teas/_defaults.yaml': 'layout: layout',
      'pages/teas/[slug].html': `---\neach: data.shop.teas\nkind: Plain\n---\n<h1>{{title}}</h1>{{item.code}}|{{kind}}|{{price * 2}}|{{origin}}|{{page.params.slug}}
<% if notes %><% fact.html value={{notes}} %/><%/ if %><% img src={{item.photo}} alt="" %/>`,
      'pages/teas/sencha.png': await photo('green'),
      'pages/teas/assam.png': await photo('brown'),
      'pages/teas/secret.png': await photo('red'),
      'pages/teas/index.html':
        '<% each data.shop.teas as tea %><a href="/teas/{{tea.Name | slug}}">{{tea.price}}</a><%/ each %>',
      'pages/kinds/[kind].html':
        '---\neach: data.shop.teas | groupBy "kind"\n---\n{{title}}:<% each items as tea %>{{tea.Name}} {{tea.price}} {{tea.photo}};<%/ each %>',
      'pages/talks/[id].html':
        '---\neach: data.event.talks\n---\n{{title}}|{{summary}}|{{room}}|{{tags}}|{{page.next.title}}',
      'pages/people/[who]/index.html': '---\neach: data.people\n---\n{{name}} {{greeting}}',
      'pages/people/[who]/index.data.ts':
        'export default { load: ({ params }) => ({ greeting: `hello ${params.who}` }) }',
      'pages/codes/[id].json.html':
        '---\neach: data.shop.teas\nid: "{{code}}-{{Name | slug}}"\ntitle: "Tea {{code}}"\ndear: "{{Price > 10}}"\naliases: "/c/{{code}}"\n---\n[{{title}}, {{dear}}]',
      'pages/index.html': '<% each posts as post %>{{post.url}} {{post.summary}} {{post.room}};<%/ each %>',
      'pages/tags/[tag].html': '<% each tag.posts as post %>{{post.title}}<%/ each %>',
      'pages/search.html':
        '---\nsearchResults: 5\n---\n<% each page.results as result %>{{result.url}} {{result.snippet}};<%/ each %>',
      'src/worker.ts': workerWith("app.use('/teas/assam', selvedge.requireAuth())"),
    },
    { vars: { ADMIN_PASSWORD: PASSWORD } },
  )
})

test("an item is its page's front matter, over the template's, with its declared types", async () => {
  const sencha = await site.text('/teas/sencha')
  expect(sencha).toContain('<title>Sencha</title><nav>Navigation</nav><h1>Sencha</h1>007|Green|25||sencha')
  expect(sencha).toMatch(/<dd>Steamed &lt;leaves&gt;<\/dd>.*src="\/media\/.*width="8"/s)
  expect(await site.text('/teas/café-crème')).toContain('012|Black|16|')
  const auth = { headers: { authorization: `Basic ${btoa(`admin:${PASSWORD}`)}` } }
  expect(await site.text('/teas/assam', auth)).toContain('100|Plain|18|')
  expect(await site.text('/people/ada')).toBe('Ada Lovelace hello ada')
})

test("a template's front matter can be worked out from the item, and its page need not be HTML", async () => {
  const response = await site.fetch('/codes/007-sencha.json')
  expect(response.headers.get('content-type')).toContain('json')
  expect(await response.json()).toEqual(['Tea 007', true])
})

test.each([
  ['/teas/banana', 404],
  ['/teas/[slug]', 404],
  ['/teas/gyokuro', 404],
  ['/teas/secret.png', 404],
  ['/talks/3', 404],
  ['/teas/assam', 401],
  ['/fr/teas/assam', 401],
  ['/teas/assam.png', 401],
  ['/teas/sencha.png', 302],
  ['/old-sencha', 301],
  ['/fr/teas/sencha', 200],
])('%s answers %i', async (path, status) => {
  expect(await site.status(path)).toBe(status)
})

test('a draft is in no loop over its data, and in no group', async () => {
  expect((await site.text('/teas')).match(/>[\d.]+</g)).toEqual(['>12.5<', '>8<', '>9<'])
  expect(await site.text('/kinds/green')).toBe('Green:Sencha 12.5 /teas/sencha.png;')
})

test('items with a date are posts, with terms, feeds and translations', async () => {
  expect(await site.text('/')).toBe('/talks/2  ;/talks/1 About kilns A;')
  expect(await site.text('/talks/1')).toBe('Kilns|About kilns|A|clay|Looms')
  expect(await site.text('/fr/talks/1')).toBe('Fours|||clay|')
  expect(await site.text('/tags/clay')).toBe('Kilns')
  const { items } = JSON.parse(await site.text('/feed.json'))
  expect(items).toMatchObject([{ title: 'Looms' }, { title: 'Kilns', summary: 'About kilns' }])
})

test('the sitemap has the public items', async () => {
  const paths = (await site.text('/sitemap.xml')).match(
    /(?<=<loc>https:\/\/example.test)\/(teas|talks)\/[^<]+/g,
  )
  expect(paths.sort()).toEqual(['/talks/1', '/talks/2', '/teas/caf%C3%A9-cr%C3%A8me', '/teas/sencha'])
})

test('search finds what a page shows, and nothing else of its item', async () => {
  expect(await site.text('/search?q=leaves')).toMatch(
    /^\/teas\/sencha [^;]*Steamed &lt;<mark>leaves<\/mark>&gt;;$/,
  )
  expect(await site.text('/search?q=007')).toContain('/teas/sencha')
  expect(await site.text('/search?q=about')).toContain('<mark>About</mark> kilns')
  expect(await site.text('/search?q=margin')).toBe('')
  expect(await site.text('/search?q=navigation')).toBe('')
})

test("no item's text is in the Worker's code, and a changed item shows after a deploy", async () => {
  const code = readFileSync(join(site.root, '.selvedge/modules/site.js'), 'utf8')
  expect(code).toContain('/teas/sencha')
  expect(code).not.toMatch(/Steamed|margin-one|About kilns/)
  await site.deploy({
    'templates/data/shop/teas.csv': TEAS.replace('12,50', '2,5').replace('Steamed', 'Rolled'),
  })
  expect(await site.text('/teas/sencha')).toContain('007|Green|5|')
  expect(await site.text('/teas')).toContain('>2.5<')
  expect(await site.text('/search?q=rolled')).toContain('/teas/sencha')
  expect(site.logs.join()).not.toMatch(/error/i)
})

test('development shows drafts', async () => {
  await site.deploy({}, { mode: 'development' })
  expect(await site.text('/teas/gyokuro')).toContain('013|Green|60|')
  expect(await site.text('/kinds/green')).toContain('Gyokuro')
})

const COUNTING = `{ async fetch(request, env, context) {
    let fetches = 0
    const ASSETS = { fetch: (url) => (fetches++, env.ASSETS.fetch(url)) }
    const text = await (await app.fetch(request, { ...env, ASSETS }, context)).text()
    return Response.json({ fetches, notes: new Set(text.match(/note-\\d+/g)).size, text: text.slice(0, 9) })
  } }`

test('a page that shows thousands of items and their data stays within 50 subrequests', async () => {
  const rows = Array.from({ length: 3000 }, (_, n) => `Tea ${n},2020-01-01,note-${n}`)
  const large = await startSite({
    'templates/data/teas.csv': `name,date,note\n${rows.join('\n')}`,
    'pages/teas/[slug].html': '---\neach: data.teas\n---\n{{note}}',
    'pages/notes.html': '{{data.teas.length}} <% each posts as post %>{{post.note}} <%/ each %>',
    'pages/titles.html': '<% each posts as post %>{{post.title}} <%/ each %>',
    'src/worker.ts': workerWith('', COUNTING),
  })
  const notes = JSON.parse(await large.text('/notes'))
  expect(notes).toMatchObject({ notes: 3000, text: '3000 note' })
  expect(notes.fetches).toBeLessThanOrEqual(32)
  expect(JSON.parse(await large.text('/titles'))).toMatchObject({ fetches: 0, text: 'Tea 999 T' })
})

test.each(['note: text', 'menu: boolean'])(
  'a menu fetches only its own items, with the field %s',
  async (field) => {
    const rows = Array.from({ length: 600 }, (_, n) => `Pot ${n},note-${n}`)
    const shop = await startSite({
      'templates/data/pots.csv': `name,note\n${rows.join('\n')}`,
      'pages/pots/_fields.yaml': field,
      'templates/data/shops.yaml': '- { name: Leeds, menu: true }\n- { name: York }',
      'pages/pots/[slug].html': '---\neach: data.pots\n---\n{{note}}',
      'pages/shops/[slug].html': '---\neach: data.shops\n---\n{{name}}',
      'pages/about.html': '---\ntitle: Us\nmenu: true\n---\nText',
      'pages/index.html': '<% each pages | where "menu" as one %>{{one.title}};<%/ each %>',
      'src/worker.ts': workerWith('', COUNTING),
    })
    expect(JSON.parse(await shop.text('/'))).toMatchObject({ fetches: 1, text: 'Us;Leeds;' })
  },
)
