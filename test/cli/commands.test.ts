import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { COMMANDS } from '../../src/cli/commands.ts'
import { run, SELVEDGE, serve } from '../support/command.ts'
import { apiOf, BASIC, PASSWORD } from '../support/instrumented.ts'
import { BLOG } from '../support/samples/blog.ts'
import { photo } from '../support/samples/images.ts'
import { boot, buildSite, makeSite, workerConfig } from '../support/site.ts'

test.each(Object.keys(COMMANDS))('%s has help, and asking for it does nothing else', async (name) => {
  const root = makeSite()
  const before = readdirSync(root)
  expect(await run(root, SELVEDGE, ...name.split(' '), '--help')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining(`Usage: selvedge ${name}`),
  })
  expect(readdirSync(root)).toEqual(before)
})

test.each([
  [['biuld'], 'Did you mean "build"?'],
  [['build', '--fast'], "Unknown option '--fast'"],
  [['build'], 'There are no pages here'],
  [['new'], 'Give the post a title'],
])('%j fails with a message and no stack', async (args, message) => {
  const { status, stderr } = await run(makeSite(), SELVEDGE, ...args)
  expect([status, stderr]).toEqual([1, expect.stringContaining(message)])
  expect(stderr).not.toContain('    at ')
})

test('new writes a post that builds, and never a second with its URL', async () => {
  const root = makeSite({ ...BLOG, 'site.yaml': 'postsPath: /notes' })
  const title = 'Thé: "a" #1 story'
  expect((await run(root, SELVEDGE, 'new', title)).stdout).toMatch(
    /templates\/pages\/notes\/\d{4}-\d\d-\d\d-thé-a-1-story\.md/,
  )
  expect((await run(root, SELVEDGE, 'new', title)).status).toBe(1)
  const site = await boot(await workerConfig(root))
  expect(await site.text('/notes/thé-a-1-story')).toContain('<h1>Thé: &quot;a&quot; #1 story</h1>')
})

test('init overwrites nothing and keeps the entries of package.json', async () => {
  const manifest = { name: 'mine', scripts: { dev: 'mine' }, devDependencies: { hono: '5.0.0' } }
  const root = makeSite({
    'package.json': JSON.stringify(manifest),
    'pages/about.md': 'Mine',
    '.gitignore': 'mine',
  })
  const read = (file) => readFileSync(join(root, file), 'utf8')
  expect((await run(root, SELVEDGE, 'init')).stdout).toMatch(
    /Left as they were: templates\/pages\/about.md.*npx selvedge dev/s,
  )
  expect(JSON.parse(read('package.json'))).toMatchObject({
    ...manifest,
    dependencies: { selvedge: expect.stringMatching(/^file:/) },
  })
  expect([read('templates/pages/about.md'), read('.gitignore')]).toEqual([
    'Mine',
    expect.stringMatching(/^mine\n.*\.dev\.vars/s),
  ])
  expect((await buildSite(root)).errors).toEqual([])

  const files = ['package.json', '.gitignore', '.dev.vars']
  const first = files.map(read)
  await run(root, SELVEDGE, 'init')
  expect(files.map(read)).toEqual(first)
  await run(root, SELVEDGE, 'init', 'Ünder Site')
  expect(read('Ünder Site/wrangler.toml')).toContain('bucket_name = "under-site-media"')
  expect(read('Ünder Site/.dev.vars')).toMatch(/^ADMIN_PASSWORD=[\w-]{20}$/m)
  expect(read('Ünder Site/.dev.vars')).not.toBe(read('.dev.vars'))
})

test('init refuses a broken package.json before it writes anything', async () => {
  const root = makeSite({ 'package.json': '{' })
  expect((await run(root, SELVEDGE, 'init')).stderr).toContain('package.json is not valid JSON')
  expect(existsSync(join(root, 'templates'))).toBe(false)
})

test('preview caches pages, and what export writes builds to the same pages', async () => {
  const root = makeSite({
    ...BLOG,
    '.dev.vars': `ADMIN_PASSWORD=${PASSWORD}`,
    'site.yaml': 'url: https://example.test',
  })
  const server = await serve(root, SELVEDGE, 'preview')
  const get = (path, init) => fetch(server.url + path, { redirect: 'manual', ...init })
  expect([(await get('/')).headers.get('x-cache'), (await get('/')).headers.get('x-cache')]).toEqual([
    'MISS',
    'HIT',
  ])

  const api = apiOf(get)
  const image = await (
    await get('/api/media', { method: 'POST', headers: BASIC, body: await photo(600, 400).jpeg().toBuffer() })
  ).json()
  const content = `---\n\n## A <b>tag</b>\n\n${image.markdown}\n\n\`\`\`rust\nlet a = 1;\n\`\`\`\n\n[b](/blog/index)[^1]\n\n[^1]: Note`
  const first = await api('POST', '/api/posts', {
    title: 'Bread: #1 "diary"',
    content,
    tags: ['Tea, hot', '1984', 'null'],
    date: '2020-01-01T01:02:03.004Z',
  })
  await api('PATCH', `/api/posts/${first.body.id}`, { slug: '2020-01-01-Bread.v2', title: 'true' })
  await api('POST', '/api/posts', {
    title: '茶 #1',
    slug: 'index',
    content: 'Two',
    summary: 'a: b\nc #d',
    tags: ['tea, HOT'],
  })
  await api('POST', '/api/posts', { title: 'Draft', content: 'Three', draft: true })

  const paths = [
    '/',
    '/blog/2020-01-01-Bread.v2',
    '/blog/bread-1-diary',
    '/blog/index',
    '/blog/draft',
    '/tags/tea,-hot',
    '/tags/null',
    '/feed.json',
    '/feed.xml',
  ]
  // The build makes its own variants of an image, so only the image's size is compared.
  const sized = (text) => text.replace(/(<|&lt;)picture.*?(width=\S+ height=\S+).*?\/picture/g, '$2')
  const pagesOf = (fetchPath) =>
    Promise.all(
      paths.map(async (path) =>
        fetchPath(path).then(async (response) => [
          response.status,
          response.headers.get('location'),
          sized(await response.text()),
        ]),
      ),
    )
  const stored = await pagesOf(get)
  expect(stored.map(([status]) => status)).toEqual([200, 200, 301, 200, 404, 200, 200, 200, 200])
  await server.stop()

  expect((await run(root, SELVEDGE, 'export')).stdout).toContain('Wrote 3 ')
  expect((await run(root, SELVEDGE, 'export')).stdout).toContain('Skipped 3 ')
  const fromFiles = await boot(await workerConfig(root, { without: ['DB'] }))
  expect(await pagesOf(fromFiles.fetch)).toEqual(stored)
})
