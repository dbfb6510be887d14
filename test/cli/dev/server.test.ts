import { appendFileSync, globSync, readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect, test, vi } from 'vitest'
import * as wrangler from 'wrangler'
import { readConfig } from '../../../src/cli/dev/config.ts'
import { readFlags } from '../../../src/cli/dev/flags.ts'
import { Unsupported } from '../../../src/cli/dev/unsupported.ts'
import { run, SELVEDGE, serve } from '../../support/command.ts'
import { readResults, searchPage } from '../../support/search.ts'
import { makeSite, REPOSITORY, workerConfig, workerWith, writeFiles } from '../../support/site.ts'

const FILES = { 'partials/layout.html': '<body>{{body}}</body>', 'pages/index.md': 'Home' }
const WORKER = workerWith(
  `import { env } from 'cloudflare:workers'
import { Buffer } from 'node:buffer'
import note from './note.txt'
const late = await Promise.resolve(Buffer.from(note).toString('hex'))
let ticks = 0
app.get('/env', (c) => c.json({ names: Object.keys(c.env), secret: env.SECRET, flag: c.env.FLAG, late, ticks }))
app.get('/throw', () => { console.error(new Error('Thrown').stack); return new Response() })`,
  '{ fetch: app.fetch, scheduled() { ticks++ } }',
)
const SECRETS = 'ADMIN_PASSWORD=a-long-enough-password\nSECRET='
const eventually = (read) => expect.poll(read, { timeout: 30_000 })

let root
let server
const text = (path, init) => fetch(server.url + path, init).then((response) => response.text(), String)

async function mistakes() {
  const stream = (await fetch(`${server.url}/live-reload`)).body.getReader()
  const { value } = await stream.read()
  await stream.cancel()
  return JSON.parse(/data: (.*)/.exec(Buffer.from(value))[1]).mistakes.join()
}

beforeAll(async () => {
  root = makeSite({
    ...FILES,
    'src/worker.ts': 'export default {',
    'src/note.txt': 'hi',
    'public/static/a b.txt': 'Spaced',
    '.dev.vars': `${SECRETS}one`,
  })
  server = await serve(root, SELVEDGE, 'dev', '--var', 'FLAG:a:b')
})

test('a Worker that is broken from the start shows its mistake, and then runs with its bindings', async () => {
  expect(await text('/')).toMatch(/The build failed.*src\/worker.ts:1.*live-reload.js/s)
  writeFiles(root, { 'src/worker.ts': WORKER })
  await eventually(() => text('/')).toContain('Home')
  expect(await mistakes()).toBe('')
  await text('/cdn-cgi/local/scheduled')
  const { names, ...values } = JSON.parse(await text('/env'))
  expect(values).toEqual({ secret: 'one', flag: 'a:b', late: '6869', ticks: 1 })
  expect(names.sort().join()).toBe('ADMIN_PASSWORD,ASSETS,DB,FLAG,IMAGES,MEDIA,RATE_LIMIT,SECRET,VERSION')
})

test("a stack trace names the author's file, and a Worker that throws at start leaves the last one up", async () => {
  await text('/throw')
  await eventually(() => server.output).toMatch(/Thrown\n.*src\/worker.ts:10:/)
  expect(server.output).toMatch(/^GET \/throw 200 \(\d+ ms\)$/m)
  expect(server.output).not.toContain('GET /live-reload')
  writeFiles(root, { 'src/worker.ts': workerWith('throw new Error("Early")') })
  await eventually(mistakes).toMatch(/failed to start.*Early\n.*src\/worker.ts:4:/)
  expect(await text('/env')).toContain('6869')
  writeFiles(root, { 'src/worker.ts': WORKER })
  await eventually(mistakes).toBe('')
})

test('static files are revalidated, and nothing beside them is served', async () => {
  const get = (path, init) => fetch(server.url + path, { redirect: 'manual', ...init })
  const { headers } = await get('/static/a%20b.txt')
  const statuses = await Promise.all([
    get('/static/a%20b.txt', { headers: { 'if-none-match': headers.get('etag') } }),
    get('/static/a%20b.txt', { method: 'POST' }),
    get('/static/%61%20b.txt'),
    ...['..%2f_headers', '..%2f..%2f..%2f.dev.vars', '%00', '%', '', 'a%20b.txt/x'].map((name) =>
      get(`/static/${name}`),
    ),
  ])
  expect(statuses.map(({ status }) => status)).toEqual([304, 405, 307, 404, 404, 404, 404, 404, 404])
})

test('a folder or a file that is linked in is watched', async () => {
  const outside = makeSite({ 'notes/one.md': 'First', 'two.md': 'First' })
  symlinkSync(join(outside, 'notes'), join(root, 'templates/pages/notes'))
  symlinkSync(join(outside, 'two.md'), join(root, 'templates/pages/two.md'))
  for (const path of ['/notes/one', '/two']) {
    await eventually(() => text(path)).toContain('First')
    writeFiles(outside, { [`${path}.md`]: 'Second' })
    await eventually(() => text(path)).toContain('Second')
  }
})

test("the site's own filters follow each save, also in a page that is not HTML", async () => {
  const filters = (mark) => ({
    'templates/filters.ts': `export const mark = (text: string) => text + '${mark}'`,
  })
  writeFiles(root, { ...filters('!'), 'pages/marked.json.html': '{{"*a*" | mark | markdown}}' })
  await eventually(() => text('/marked.json')).toBe('"<p><em>a</em>!</p>\\n"')
  writeFiles(root, filters('?'))
  await eventually(() => text('/marked.json')).toContain('?')
  writeFiles(root, { 'templates/filters.ts': null })
  await eventually(mistakes).toContain('Unknown filter "mark"')
  writeFiles(root, { 'pages/marked.json.html': null })
  await eventually(mistakes).toBe('')
})

test('a social card is drawn when it is asked for', async () => {
  symlinkSync(
    join(REPOSITORY, 'node_modules/@fontsource-variable'),
    join(root, 'node_modules/@fontsource-variable'),
  )
  writeFiles(root, {
    'partials/social-card.html':
      '<style>@import "@fontsource-variable/source-serif-4";</style><h1>{{title}}</h1>',
    'pages/shared.html': '---\ntitle: Shared\n---\n{{page.card}}',
  })
  await eventually(() => text('/shared')).toMatch(/^\/media\//)
  const card = await fetch(server.url + /^[^<]*/.exec(await text('/shared'))[0])
  expect([card.status, Buffer.from(await card.arrayBuffer()).toString('latin1', 1, 4)]).toEqual([200, 'PNG'])
  writeFiles(root, { 'partials/social-card.html': null, 'pages/shared.html': null })
})

test('files are indexed when they are searched, not when they are saved', async () => {
  const indexed = () => globSync('.selvedge/{cache,inlined/_selvedge}/search/*', { cwd: root })
  const find = async (word) => readResults(await text(`/search?q=${word}`)).urls
  writeFiles(root, { 'pages/search.html': searchPage(), 'pages/loom.md': 'A heddle.' })
  await eventually(() => text('/loom')).toContain('heddle')
  expect(indexed()).toEqual([])
  await eventually(() => find('heddle')).toEqual(['/loom'])
  const before = indexed()
  writeFiles(root, { 'pages/loom.md': 'A treadle.' })
  await eventually(() => text('/loom')).toContain('treadle')
  expect(indexed()).toEqual(before)
  expect([await find('"a treadle"'), await find('heddle')]).toEqual([['/loom'], []])
  expect(indexed()).toHaveLength(before.length)
  writeFiles(root, { 'pages/search.html': null, 'pages/loom.md': null })
})

test('a port that is taken is refused', async () => {
  const { port } = new URL(server.url)
  const { status, stderr } = await run(makeSite(FILES), SELVEDGE, 'dev', '--ip', '127.0.0.1', '--port', port)
  expect([status, stderr]).toEqual([1, expect.stringContaining(`Port ${port} is in use`)])
})

test('new secrets and a broken configuration are noticed, and wrangler takes over with the same stored posts', async () => {
  const headers = {
    authorization: `Basic ${btoa('admin:a-long-enough-password')}`,
    'content-type': 'application/json',
  }
  await text('/api/posts', { method: 'POST', headers, body: '{"title":"Kept","content":"*Stored*"}' })
  writeFiles(root, { '.dev.vars': `${SECRETS}two` })
  await eventually(() => text('/env')).toContain('"secret":"two"')
  await eventually(() => text('/blog/kept')).toContain('<em>Stored</em>')

  const config = readFileSync(join(root, 'wrangler.toml'), 'utf8')
  writeFiles(root, { 'wrangler.toml': `${config}\n[oops` })
  await eventually(mistakes).toMatch(/wrangler.toml.*TOML/s)
  writeFiles(root, { 'wrangler.toml': config.replace('selvedge.js build', '$& && echo Extra') })
  await eventually(() => server.output).toMatch(
    /cannot honour the build command.*takes over.*Extra.*Ready on/s,
  )
  await eventually(() => text('/blog/kept')).toContain('<em>Stored</em>')
  await server.stop()
})

test.each([
  ['--remote', '--remote'],
  ['--port=1 -r', '-r'],
  ['other.ts', 'the argument "other.ts"'],
  ['--port many', '--port many'],
  ['--env', '--env without a value'],
  ['-c a -c b', 'a second --config'],
])('%s is left to wrangler', (flags, message) => {
  expect(() => readFlags(flags.split(' '))).toThrow(new Unsupported(message))
})

test.each([
  ['[[durable_objects.bindings]]\nname = "A"\nclass_name = "A"', '"durable_objects"'],
  ['[[kv_namespaces]]\nbinding = "A"\nid = "1"\nremote = true', 'the remote binding under "kv_namespaces"'],
  ['[env.staging.ai]\nbinding = "AI"', '"ai"', 'staging'],
  ['[env.staging.assets]\ndirectory = "public"', 'these "assets" settings', 'staging'],
])('%j is left to wrangler', (lines, obstacle, env) => {
  const site = makeSite(FILES)
  const config = join(site, 'wrangler.toml')
  appendFileSync(config, `\n${lines}`)
  vi.spyOn(console, 'warn').mockImplementation(() => {})
  expect(() => readConfig(wrangler, site, { config, env })).toThrow(
    new Unsupported(`${obstacle} in wrangler.toml`),
  )
})

test('only the host evaluates text, and no production bundle holds it', async () => {
  const evaluates = /SELVEDGE_EVAL|(?<![\w|$"'])(eval|Function)\((?![?:])/
  const { modules } = (await workerConfig(makeSite({}, { starter: true }))).manifest
  expect(Object.keys(modules).length).toBeGreaterThan(2)
  expect(Object.keys(modules).filter((name) => evaluates.test(modules[name].contents))).toEqual([])
  const host = join(REPOSITORY, 'dist/host')
  expect(readFileSync(join(host, readdirSync(host)[0]), 'utf8')).toMatch(evaluates)
})
