import { beforeEach, describe, expect, onTestFinished, test } from 'vitest'
import { BASIC, COUNT_CHAINS, clientOf, instrumentedWorker, PASSWORD } from '../../support/instrumented.ts'
import { BLOG, post } from '../../support/samples/blog.ts'
import { boot, makeSite, ORIGIN, startSite, workerConfig } from '../../support/site.ts'

const loader = (options, result) => `import { defineLoader } from 'selvedge'
export default defineLoader({ ${options}, async load({ params, query, vary, signal, redirect, c }) {
  probe.loads++
  await probe.pass('holdLoader')
  if (probe.loaderDown) throw new Error('secret detail')
  return ${result}
} })`

const FILES = {
  ...BLOG,
  'site.yaml': 'cache: { maxAge: 100, stale: 1000, staleIfError: 10000 }\nlanguages: [en, fr]',
  'partials/switcher.html': '<% each page.translations as other %>{{other.url}};<%/ each %>{{body}}',
  'pages/blog/paired.md': '---\nlayout: switcher.html\n---\n',
  'pages/links.html': '<a href="/blog/paired">',
  'src/worker.ts': instrumentedWorker(`${COUNT_CHAINS}
    app.use('/greeting', (c, next) => { c.set('locale', c.req.header('x-locale')); return next() })
    app.use('/about', async (c, next) => { if (c.req.query('visitor')) c.header('set-cookie', 'id=' + c.req.query('visitor')); await next() })`),
  'public/static/a.css': 'a { color: red }',
  'pages/styled.html': '{{+ /static/a.css}}',
  'partials/note.html': '{{body}}',
  ...Object.fromEntries(
    [...'abcd'].map((name) => [
      `pages/notes/${name}.md`,
      `---\ntitle: ${name}\nlayout: note.html\n---\nText`,
    ]),
  ),
  'pages/find.html': '---\nsearchResults: 10\n---\n<% each page.results as one %>{{one.url}};<%/ each %>',
  'pages/about.html': 'About',
  'pages/404.html': 'Lost',
  'pages/blog/file.md': post('File', '2020-01-01'),
  'pages/live.html': '{{value}}',
  'pages/live.data.ts': loader("maxAge: 200, tags: ['live']", '{ value: probe.value }'),
  'pages/search.html': '{{q}}{{padding}}',
  'pages/search.data.ts': loader(
    "query: ['q']",
    "{ q: query.q ?? '', padding: ' '.repeat(probe.padding ?? 0) }",
  ),
  'pages/items/[id].html': '{{name}}',
  'pages/items/[id].data.ts': loader(
    "params: ['id']",
    "params.id === 'old' ? redirect('/items/né', 301) : params.id === 'none' ? null : { name: params.id }",
  ),
  'pages/greeting.html': '{{locale}}',
  'pages/greeting.data.ts': loader("vary: { locale: ['en', 'fr'] }", 'vary'),
  'pages/me.html': '{{name}}',
  'pages/me.data.ts': loader('cache: false', "{ name: c.req.header('x-name') }"),
  'pages/slow.html': '',
  'pages/slow.data.ts': loader(
    'timeout: 0.05',
    "new Promise(() => signal.addEventListener('abort', () => { probe.wasAborted = true }))",
  ),
}
const vars = { ADMIN_PASSWORD: PASSWORD }
const many = (count, request) => Promise.all(Array.from({ length: count }, (_, index) => request(index)))
const distinct = (values) => [...new Set(values)]

let config
let site
let here
let there

// Two Workers with a Cache API each and one D1 stand for two data centres.
beforeEach(async () => {
  config ??= await workerConfig(makeSite(FILES), { vars })
  const shared = { ...config.env, DB: { type: 'd1', id: 'shared' } }
  const { assets: _, ...withoutAssets } = config
  const other = {
    ...withoutAssets,
    name: 'other',
    env: {
      DB: shared.DB,
      ADMIN_PASSWORD: shared.ADMIN_PASSWORD,
      CACHE_NAME: { type: 'text', value: 'other' },
    },
  }
  site = await boot({ ...config, env: shared }, { beside: [other] })
  onTestFinished(site.stop)
  const worker = await site.miniflare.getWorker('other')
  here = clientOf(site.fetch)
  there = clientOf((path, init) => worker.fetch(ORIGIN + path, { redirect: 'manual', ...init }))
})

const publish = (client, title, more = {}) =>
  client.api('POST', '/api/posts', { title, content: 'Text', ...more })

test('a page is a miss, then a hit, and a second isolate finds it in the Cache API', async () => {
  expect([await here.see('/live'), await here.see('/live?utm=1')]).toEqual(['MISS one', 'HIT one'])
  await here.settle()
  await here.probe({ newIsolate: true, value: 'two' })
  expect(await here.see('/live')).toBe('HIT one')
  expect((await here.api('GET', '/admin/cache/stats')).body).toMatchObject({
    scope: 'isolate',
    cacheApiHits: 1,
    memoryHits: 0,
    misses: 0,
  })
  expect(await there.see('/live')).toBe('MISS one')
})

test('a hit that skips the chain is the response that the chain gives', async () => {
  const chains = async () => (await here.probe()).chains
  const answer = async (init) => {
    const before = await chains()
    const response = await site.fetch('/live', { headers: { 'x-request-id': 'same' }, ...init })
    const seen = [response.status, await response.text(), Object.fromEntries(response.headers)]
    return { seen, ranChain: (await chains()) > before }
  }
  const [, throughChain, direct] = [await answer(), await answer(), await answer()]
  expect([throughChain.ranChain, direct.ranChain]).toEqual([true, false])
  expect(direct.seen).toEqual(throughChain.seen)
  const unchanged = await answer({ headers: { 'if-none-match': direct.seen[2].etag } })
  expect([unchanged.seen[0], unchanged.ranChain]).toEqual([304, false])
  expect((await answer({ method: 'POST' })).seen[0]).toBe(405)
  const before = await chains()
  const ids = await many(20, async () => (await site.fetch('/live')).headers.get('x-request-id'))
  expect([distinct(ids).length, await chains()]).toEqual([20, before])
})

test('1: for a stale page nobody waits, and it is fresh after', async () => {
  await here.see('/live')
  await here.probe({ advance: 201, value: 'two', holdLoader: true })
  expect(distinct(await many(200, () => here.see('/live')))).toEqual(['STALE one'])
  await here.probe({ holdLoader: false })
  await here.settle()
  expect([await here.see('/live'), (await here.probe()).loads]).toEqual(['HIT two', 2])
})

describe('2: work is shared', () => {
  test('200 requests for a cold page run its loader once', async () => {
    await here.probe({ holdLoader: true })
    const answers = many(200, () => here.see('/live'))
    await here.until('loads', 1)
    await here.probe({ holdLoader: false })
    expect(distinct((await answers).map((answer) => answer.split(' ')[1]))).toEqual(['one'])
    expect((await here.probe()).loads).toBe(1)
  })

  test('one query checks every page, and a page that read nothing is never checked', async () => {
    const paths = ['/', '/blog/file', '/feed.xml', '/sitemap.xml']
    for (const path of [...paths, '/about']) await here.see(path)
    await here.probe({ advance: 101, queries: 0 })
    await many(40, (index) => here.see(paths[index % paths.length]))
    await here.settle()
    expect((await here.probe({ advance: 1e6 })).queries).toBe(1)
    expect([await here.see('/about'), (await here.probe()).queries]).toEqual(['HIT About', 1])
  })

  test('Markdown pages share the question about edited files, until maxAge or a write', async () => {
    const queriesFor = async (name) => {
      await here.probe({ queries: 0 })
      expect(await here.see(`/notes/${name}`)).toMatch(/^MISS /)
      return (await here.probe()).queries
    }
    await queriesFor('a')
    expect(await queriesFor('b')).toBe(0)
    await here.probe({ advance: 101 })
    expect(await queriesFor('c')).toBeGreaterThan(0)
    await here.api('POST', '/api/posts', { replaces: '/notes/d', content: 'Edited' })
    expect(await here.see('/notes/d')).toContain('Edited')
  })

  test("that answer is not mixed with another isolate's newer entries", async () => {
    const elsewhere = (method, path, body) => here.api(method, path, body, { 'x-elsewhere': '1' })
    const edit = (title) => elsewhere('POST', '/api/posts', { replaces: '/blog/file', title })
    await here.see('/find?q=text')
    const { body: first } = await edit('File edited')
    expect.soft(await here.see('/find?q=file')).toBe('MISS /blog/file;')
    await elsewhere('DELETE', `/api/posts/${first.id}`)
    await here.probe({ newIsolate: true })
    await here.see('/notes/a')
    const { body: second } = await edit('Again')
    expect.soft(await here.see('/')).toBe('MISS Again;')
    await here.probe({ newIsolate: true })
    await here.see('/notes/b')
    await elsewhere('DELETE', `/api/posts/${second.id}`)
    expect.soft(await here.see('/blog/file')).toContain('<h1>File</h1>')
  })

  test.each(['left', 'cut off'])('when the first visitor is %s, five more are answered', async (how) => {
    await here.probe({ holdLoader: true })
    expect(await here.see('/live', { headers: { 'x-leave': how } })).toBe('499')
    const answers = many(5, () => here.see('/live'))
    await here.probe({ holdLoader: false })
    expect((await answers).map((answer) => answer.split(' ')[1])).toEqual(Array(5).fill('one'))
    expect((await here.probe()).loads).toBe(how === 'left' ? 1 : 2)
  })
})

describe('3: writes show', () => {
  test('at once where they were taken, and elsewhere after maxAge and one request', async () => {
    for (const client of [here, there])
      expect([await client.see('/'), await client.see('/blog/new')]).toEqual(['MISS File;', '404'])
    await publish(here, 'New')
    expect([await here.see('/'), await there.see('/')]).toEqual(['MISS New;File;', 'HIT File;'])
    expect(await here.see('/blog/new')).toContain('<h1>New</h1>')
    await there.probe({ advance: 101 })
    expect([await there.see('/'), await there.see('/blog/new')]).toEqual(['STALE File;', '404'])
    await there.settle()
    expect([await there.see('/'), await there.see('/blog/new')]).toEqual([
      'HIT New;File;',
      expect.stringContaining('<h1>New</h1>'),
    ])
  })

  test.each([
    ['now', 0],
    ['at its scheduled moment', 50],
  ])('of a translation, %s, in its lists, the switcher, links and the fallback', async (_, delay) => {
    const paths = ['/fr', '/blog/paired', '/fr/links']
    const look = async (client) =>
      (await Promise.all(paths.map((path) => client.see(path)))).map((seen) => seen.replace(/^\w+ ?/, ''))
    const fallback = async () => (await site.fetch('/fr/blog/paired')).headers.get('location')
    // The other data centre has no assets, so it cannot show a Markdown file.
    const lookThere = async () => (await look(there)).toSpliced(1, 1)
    const before = ['', '/blog/paired;', '<a href="/blog/paired">']
    const after = ['Paire;', '/blog/paired;/fr/blog/paire;', '<a href="/fr/blog/paire">']
    expect([await look(here), await lookThere(), await fallback()]).toEqual([
      before,
      before.toSpliced(1, 1),
      '/blog/paired',
    ])
    const date = new Date(Date.now() + (delay - 1) * 1000).toISOString()
    await publish(here, 'Paire', { lang: 'fr', translationOf: '/blog/paired', date })
    if (delay) {
      expect([await look(here), await fallback()]).toEqual([before, '/blog/paired'])
      await here.probe({ advance: delay + 1 })
    }
    expect([await look(here), await fallback()]).toEqual([after, '/fr/blog/paire'])
    await there.probe({ advance: 101 })
    await look(there)
    await there.settle()
    expect(await lookThere()).toEqual(after.toSpliced(1, 1))
  })

  test('never later than maxAge + stale', async () => {
    await there.see('/')
    await publish(here, 'New')
    await there.probe({ advance: 1101 })
    expect(await there.see('/')).toBe('MISS New;File;')
  })

  test('when they land during a render', async () => {
    await there.probe({ holdLists: true })
    const during = there.see('/')
    await there.until('hasListed', true)
    await publish(there, 'New')
    await there.probe({ holdLists: false })
    expect([await during, await there.see('/')]).toEqual(['MISS File;', expect.stringMatching(/ New;File;$/)])
  })

  test("for a purged tag, sooner than the loader's own maxAge", async () => {
    for (const client of [here, there]) await client.see('/live').then(() => client.probe({ value: 'two' }))
    await here.api('POST', '/admin/cache/refresh', { tags: ['live'] })
    await there.probe({ advance: 101 })
    expect([await here.see('/live'), await there.see('/live')]).toEqual(['MISS two', 'STALE one'])
    await there.settle()
    expect(await there.see('/live')).toBe('HIT two')
  })

  test('at their scheduled moment, with no write', async () => {
    await publish(here, 'Soon', { date: new Date(Date.now() + 50_000).toISOString(), tags: ['t'] })
    const look = () => Promise.all(['/', '/blog/soon', '/tags/t'].map((path) => there.see(path)))
    expect(await look()).toEqual(['MISS File;', '404', '404'])
    await there.probe({ advance: 51 })
    expect(await look()).toEqual([
      'MISS Soon;File;',
      expect.stringContaining('<h1>Soon</h1>'),
      'MISS t: Soon;',
    ])
  })
})

describe('4: when a source fails', () => {
  test('the last good page is served, with back-off, until staleIfError ends', async () => {
    await here.see('/live')
    await here.probe({ advance: 1300, loaderDown: true })
    for (let count = 0; count < 10; count++) expect(await here.see('/live')).toBe('STALE one')
    expect((await here.probe({ advance: 9000 })).loads).toBe(2)
    expect((await here.api('GET', '/admin/cache/stats')).body.revalidationErrors).toBe(1)
    await expect.poll(() => site.logs.join()).toMatch(/"revalidation failed".*secret detail/)

    const response = await site.fetch('/live')
    expect([
      response.status,
      response.headers.get('retry-after'),
      response.headers.get('cache-control'),
    ]).toEqual([503, '1', 'private, no-store'])
    expect(await response.text()).not.toContain('secret detail')
    await here.probe({ loaderDown: false, value: 'two' })
    expect(await here.see('/live')).toBe('MISS two')
  })

  test('the breaker leaves it alone, then tries it once', async () => {
    await here.probe({ loaderDown: true })
    for (let count = 0; count < 5; count++) await here.see('/search')
    // Each failed probe doubles the pause, which by now outlasts any slowness of the test.
    for (let count = 0; count < 7; count++) await here.probe({ advance: 61 }).then(() => here.see('/search'))
    const { loads } = await here.probe({ loaderDown: false })
    expect(distinct(await many(20, () => here.see('/search')))).toEqual(['503'])
    expect((await here.probe()).loads).toBe(loads)
    expect(await here.see('/search?q=another')).toBe('MISS another')
    await here.probe({ advance: 61 })
    expect(await here.see('/search')).toBe('MISS ')
  })

  test("one visitor's errors in an uncached loader shut nobody else out", async () => {
    await here.probe({ loaderDown: true })
    for (let count = 0; count < 12; count++) await here.probe({ advance: 61 }).then(() => here.see('/me'))
    await here.probe({ loaderDown: false })
    expect(await here.see('/me', { headers: { 'x-name': 'you' } })).toBe('BYPASS you')
  })

  test('a slow loader is aborted', async () => {
    expect([await here.see('/slow'), (await here.probe()).wasAborted]).toEqual(['503', true])
  })

  test('with D1 down, pages from files are served and not kept', async () => {
    await publish(here, 'New')
    await here.probe({ dbDown: true })
    const paths = ['/', '/blog/file', '/about', '/live', '/blog/new', '/health', '/health?deep']
    expect(await Promise.all(paths.map((path) => here.see(path)))).toEqual([
      'BYPASS File;',
      expect.stringMatching(/^BYPASS <h1>File/),
      'MISS About',
      'MISS one',
      '503',
      expect.stringContaining('"ok"'),
      '503',
    ])
    await here.probe({ dbDown: false, advance: 61 })
    expect(await here.see('/')).toBe('MISS New;File;')
  })

  test.each(['cacheDown', 'cacheForgets'])('%s costs speed only', async (fault) => {
    await here.probe({ [fault]: true })
    expect([await here.see('/live'), await here.see('/live')]).toEqual(['MISS one', 'HIT one'])
    await here.probe({ newIsolate: true })
    expect(await here.see('/live')).toBe('MISS one')
  })
})

test("5: a deploy never serves the previous build's HTML, and a file can be scheduled", async () => {
  const soon = post('Soon', new Date(Date.now() + 80_000).toISOString())
  const deployed = await startSite({ ...FILES, 'pages/blog/soon.md': soon })
  const client = clientOf(deployed.fetch)
  const before = await deployed.fetch('/styled')
  const headers = { 'if-none-match': `W/${before.headers.get('etag')}` }
  expect(await deployed.status('/styled', { headers })).toBe(304)
  await client.settle()
  await deployed.deploy({ 'public/static/a.css': 'a { color: blue }' })
  const after = await deployed.fetch('/styled', { headers })
  expect([after.status, after.headers.get('x-cache')]).toEqual([200, 'MISS'])
  expect(await deployed.text(await after.text())).toContain('blue')

  expect([await client.see('/'), await client.see('/blog/soon')]).toEqual(['MISS File;', '404'])
  await client.probe({ advance: 81 })
  expect([await client.see('/'), await client.see('/blog/soon')]).toEqual([
    'MISS Soon;File;',
    expect.stringContaining('<h1>Soon'),
  ])
})

test("6: nothing that is one visitor's is stored or shared in flight", async () => {
  await here.probe({ holdLoader: true })
  const pages = many(5, (index) => site.fetch('/me', { headers: { 'x-name': `v${index}` } }))
  await here.until('loads', 5)
  await here.probe({ holdLoader: false })
  for (const [index, response] of (await pages).entries()) {
    expect([
      await response.text(),
      response.headers.get('x-cache'),
      response.headers.get('cache-control'),
    ]).toEqual([`v${index}`, 'BYPASS', 'private, no-store'])
  }
  expect((await here.probe()).puts).toBe(0)

  const cookiesAndControl = async (path) => {
    const { headers } = await site.fetch(path)
    return [headers.get('set-cookie'), headers.get('cache-control')]
  }
  expect(await cookiesAndControl('/about?visitor=a')).toEqual(['id=a', 'private, no-store'])
  expect(await cookiesAndControl('/about?visitor=b')).toEqual(['id=b', 'private, no-store'])
  expect(await cookiesAndControl('/about')).toEqual([null, 'max-age=0, must-revalidate'])
})

test('a loader gets its parameters, and may answer 404, redirect or vary', async () => {
  expect([
    await here.see('/items/a%20b'),
    await here.see('/items/none'),
    await here.see('/search?q=a&x=1'),
    await here.see('/search?x=2&q=a'),
  ]).toEqual(['MISS a b', '404', 'MISS a', 'HIT a'])
  const moved = await site.fetch('/items/old')
  expect([moved.status, moved.headers.get('location')]).toEqual([301, '/items/n%C3%A9'])
  const greetings = []
  for (const locale of ['fr', 'en', 'xx', 'fr'])
    greetings.push(await here.see('/greeting', { headers: { 'x-locale': locale } }))
  expect(greetings).toEqual(['MISS fr', 'MISS en', 'HIT en', 'HIT fr'])
})

test('a flood evicts no hot page and does not fill the Cache API', async () => {
  await here.probe({ padding: 200_000 })
  for (const path of ['/about', '/nowhere', '/search?q=hot', '/search?q=hot']) await here.see(path)
  await here.settle()
  await here.probe({ puts: 0, cacheForgets: true })
  for (let round = 0; round < 10; round++)
    await many(20, (n) =>
      Promise.all(
        [`/no${round}-${n}`, `/blog/no${round}-${n}`, `/search?q=${round}-${n}`].map((path) =>
          site.status(path),
        ),
      ),
    )
  const { puts, matches } = await here.probe()
  expect([
    puts,
    await here.see('/about'),
    (await here.see('/search?q=hot')).trim(),
    (await here.probe()).matches,
  ]).toEqual([0, 'HIT About', 'HIT hot', matches])
  expect((await (await site.fetch('/admin/cache/stats', { headers: BASIC })).json()).bytes).toBeLessThan(
    3 * 2 ** 20,
  )
})
