import * as fc from 'fast-check'
import { beforeAll, describe, expect, test } from 'vitest'
import { BASIC, clientOf, instrumentedWorker, PASSWORD } from '../../support/instrumented.ts'
import { buildSite, makeSite, ORIGIN, startSite } from '../../support/site.ts'

const page = (frontMatter = '') => `---\ntitle: T\n${frontMatter}\n---\nText`
const PAGES = {
  'partials/layout.html': '{{body}}',
  'pages/index.html': 'Home',
  'pages/tea.md': `${page()}\n\n## Pot`,
  'pages/ext.md': page('permalink: /2020/ext.html'),
  'pages/blog/big.md': page('slug: Big-Tea\ndate: 2020-01-01'),
  'pages/twin-a.md': page('permalink: /Twin'),
  'pages/twin-b.md': page('permalink: /twin.html'),
}

describe('in the Worker', () => {
  let site
  let client
  beforeAll(async () => {
    site = await startSite(
      {
        ...PAGES,
        'src/worker.ts': instrumentedWorker(`app.use('/members/*', selvedge.requireAuth())
          app.use('/club/*', async (c, next) => (c.req.header('x-member') ? next() : c.text('No', 403)))`),
        'site.yaml': `redirects:
  /old/*: /:splat
  /:year/:month/:slug.php: /blog/:slug?from=:year
  /find/*: /?q=:splat
  /docs/*: https://example.org/manual/:splat
  /empty/*: /:splat/tea
  /teaser/*: /later
  /by-case: /Later.html
  /by-pattern: /old/later
  "/?p=1": /tea
  /index.php?name=thé vert: /tea#pot
  /?p=2: /later
  /?p=3: /LATER`,
        'public/_redirects': '/old/* /never\n/shop/:id/buy /tea 307\n/moved/* /tea',
        'public/old/file.txt': 'File',
        'pages/old/page.md': page(),
        'pages/old/soon.md': page('date: 2999-01-01'),
        'pages/later.md': page('date: 2999-01-01'),
        'pages/later-tea.md': page('date: 2999-01-01\npermalink: /Tea'),
        'pages/members/orders.md': page(),
        'pages/club/rules.md': page(),
        'pages/admin/notes.md': page(),
      },
      { vars: { ADMIN_PASSWORD: PASSWORD } },
    )
    client = clientOf(site.fetch)
  })
  const answer = async (path, init) => {
    const response = await site.fetch(path, init)
    await response.arrayBuffer()
    return `${response.status} ${response.headers.get('location') ?? ''}`.trim()
  }

  test.each([
    ['/old/tea?a=1', '301 /tea?a=1'],
    ['/old', '301 /'],
    ['/old/th%C3%A9/a%20b%3F', '301 /th%C3%A9/a%20b%3F'],
    ['/2020/01/big.php?a=1', '301 /blog/big?from=2020&a=1'],
    ['/find/a&b=c%23d', '301 /?q=a%26b%3Dc%23d'],
    ['/docs/a/b/', '301 https://example.org/manual/a/b/'],
    ['/shop/7/buy', '307 /tea'],
    ['/shop/7/8/buy', '404'],
    ['/moved/a', '302 /tea'],
    ['/older', '404'],
    ['/old/page', '200'],
    ['/old/file.txt', '200'],
    ['/empty', '301 /tea'],
    ['/old//example.org', '301 /example.org'],
    ['/old/%5Cexample.org', '301 /%5Cexample.org'],
    ['/old/%2Fexample.org', '301 /%2Fexample.org'],
    ['/?p=1', '301 /tea'],
    ['/?a=b&p=1&c=d', '301 /tea?a=b&c=d'],
    ['/index.php?name=th%C3%A9+vert', '301 /tea#pot'],
    ['/?p=10', '200'],
    ['/tea?p=1', '200'],
    ['/2020/ext', '301 /2020/ext.html'],
    ['/TEA.html?a=1', '301 /tea?a=1'],
    ['/blog/big-tea/', '301 /blog/Big-Tea'],
    ['/twin', '404'],
  ])('%s is %s', async (path, wanted) => {
    expect(await answer(path)).toBe(wanted)
  })

  test('only a read is redirected', async () => {
    expect(await answer('/old/tea', { method: 'HEAD' })).toBe('301 /tea')
    expect(await answer('/old/tea', { method: 'POST' })).toBe('404')
    expect(await answer('/?p=1', { method: 'POST' })).toBe('405')
  })

  test('no path takes a redirect to another host', async () => {
    const piece = fc.constantFrom(...'/ // %2F %5C %09 %0A . %2E @ : https: %25 %00 a.org'.split(' '))
    const staysHere = fc.asyncProperty(fc.array(piece, { maxLength: 6 }), async (pieces) => {
      for (const path of ['/old/', '/empty/'].map((start) => start + pieces.join(''))) {
        const [status, location = '/'] = (await answer(path)).split(' ')
        expect([Number(status) < 500, new URL(location, ORIGIN).origin], path).toEqual([true, ORIGIN])
      }
    })
    await fc.assert(staysHere, { seed: 1, numRuns: 60 })
  })

  test.each([
    ['/teaser/a', '404'],
    ['/by-case', '404'],
    ['/by-pattern', '404'],
    ['/?p=2', '200'],
    ['/?p=3', '200'],
    ['/Later', '404'],
    ['/later.html', '404'],
    ['/old/later', '301 /later'],
    ['/old/soon', '301 /soon'],
    ['/Tea', '301 /tea'],
  ])('%s answers as if no page were scheduled', async (path, wanted) => {
    expect(await answer(path)).toBe(wanted)
  })

  test('a near miss passes no guard', async () => {
    expect(await answer('/Members/orders')).toBe('404')
    expect(await answer('/Admin/notes')).toBe('404')
    expect(await answer('/members/Orders')).toBe('401')
    expect(await answer('/members/Orders', { headers: BASIC })).toBe('301 /members/orders')
    expect(await answer('/Club/rules')).toBe('403')
    expect(await answer('/Club/rules', { headers: { 'x-member': '1' } })).toBe('301 /club/rules')
  })

  test('a near miss finds a stored post, while it is public', async () => {
    const add = (slug, more) =>
      client.api('POST', '/api/posts', { title: 'T', content: 'Text', slug, ...more })
    expect(await answer('/blog/Oolong')).toBe('404')
    await add('oolong')
    await add('secret', { date: '2999-01-01' })
    await add('unfinished', { draft: true })
    for (const path of ['/blog/Oolong', '/BLOG/oolong.html'])
      expect(await answer(path)).toBe('301 /blog/oolong')
    for (const path of ['/blog/Secret', '/blog/Unfinished']) expect(await answer(path)).toBe('404')
  })

  test("a stored post's own capitals are found too, with one query for all such 404s", async () => {
    const add = (slug, more) =>
      client.api('POST', '/api/posts', { title: 'T', content: 'Text', slug, ...more })
    expect(await answer('/blog/red-tea')).toBe('404')
    for (const slug of ['Red-Tea', 'Чай', 'old.html', 'Pair', 'PAIR']) await add(slug)
    await add('Hidden', { date: '2999-01-01' })
    expect(await answer('/blog/red-tea')).toBe('301 /blog/Red-Tea')
    expect(await answer('/Blog/RED-tea.html')).toBe('301 /blog/Red-Tea')
    expect(await answer('/blog/чай')).toBe(`301 ${encodeURI('/blog/Чай')}`)
    expect(await answer('/blog/old')).toBe('301 /blog/old.html')
    for (const path of ['/blog/pair', '/blog/hidden']) expect(await answer(path)).toBe('404')

    await client.settle()
    const before = await client.probe()
    for (const slug of ['a', 'b', 'c']) await answer(`/blog/${slug}`)
    const { queries, versionReads } = await client.probe()
    // Each is the post's own look-up.
    expect(queries - before.queries - (versionReads - before.versionReads)).toBe(3)
  })

  test('a 404 outside the stored posts costs no query', async () => {
    await answer('/')
    await client.settle()
    const { queries, versionReads } = await client.probe()
    for (const path of ['/Nothing', '/wp/Login.html', '/a/b/c']) expect(await answer(path)).toBe('404')
    const after = await client.probe()
    expect(after.queries - after.versionReads).toBe(queries - versionReads)
  })

  test('the redirects to a scheduled page open with it', async () => {
    await client.probe({ advance: 1000 * 366 * 86_400 })
    for (const path of ['/teaser/a', '/by-case', '/by-pattern', '/?p=2', '/?p=3', '/Later'])
      expect(await answer(path), path).toBe('301 /later')
  })
})

describe('in the build', () => {
  const built = (redirects, files = {}) =>
    buildSite(makeSite({ ...PAGES, 'site.yaml': `redirects:\n  ${redirects.join('\n  ')}`, ...files }))

  test('the link check follows patterns, queries and near misses', async () => {
    const good = '/old/tea#pot /old/old/Tea /away/x /index.php?p=1 /Tea#pot /2020/ext /blog/big-tea'.split(
      ' ',
    )
    const bad = '/old/none /old/tea#lid /index.php?p=2 /Tea#lid /twin /static/none.png'.split(' ')
    const { errors } = await built(
      ['/old/*: /:splat', '/away/*: https://example.org/:splat', '/index.php?p=1: /tea', '/*.png: /tea'],
      { 'pages/links.md': [...good, ...bad].map((link) => `[x](${link})`).join('\n') },
    )
    expect(errors.map((error) => /The link "(.*?)"/.exec(error)?.[1])).toEqual(bad)
  })

  test.each([
    [['/a/*: /a/b/:splat'], /site.yaml:2:3: error: These redirects never end: \/a\/… → \/a\/b\/…/],
    [['/a/:x: /b/:x', '/b/*: /a/:splat'], /never end/],
    [['/a/*: /b/:splat', '/b/one: /a/one'], /site.yaml:3:3: error: .*never end/],
    [['/?p=1: /?p=2', '/?p=2: /?p=1'], /never end/],
    [['/a/*: /none'], /:2:3: error: The link "\/none" leads nowhere/],
    [['/?p=1: /none'], /:2:3: error: The link "\/none" leads nowhere/],
    [['/a/:id: /b/:slug'], /has no :slug.*It has :id/s],
    [['/a/*/b/*: /tea'], /more than one way/],
    [['/a/*: https://user:splat@example.org:splat'], /must lead to|choose the host/],
    [['/static/a/*: /tea'], /public\/_redirects/],
    [['/?a=1&b=2: /tea'], /one query parameter/],
    [['/a/*?p=1: /tea'], /one query parameter/],
  ])('refuses %j', async (redirects, message) => {
    expect((await built(redirects)).errors.join('\n')).toMatch(message)
  })

  test('the link check follows redirects under /static/', async () => {
    const { errors } = await built([], {
      'public/_redirects': '/static/v1/* /static/:splat',
      'public/static/a.txt': '',
      'pages/links.md': '[x](/static/v1/a.txt) [x](/static/v1/b.txt)',
    })
    expect(errors).toEqual([expect.stringContaining('"/static/v1/b.txt" leads nowhere')])
  })

  test('a pattern does not excuse a missing image', async () => {
    const { errors } = await built(['/*: /tea'], { 'pages/links.md': '![x](/none.png)' })
    expect(errors).toEqual([expect.stringContaining('"/none.png" does not exist')])
  })

  test('refuses a placeholder in a host', async () => {
    const files = { 'public/_redirects': '/a/* https://example.org:splat\n/b/:to https://:to/' }
    const { errors } = await built([], files)
    expect(errors).toEqual(
      [1, 2].map((line) => expect.stringMatching(`_redirects:${line}:1: .*choose the host`)),
    )
  })
})
