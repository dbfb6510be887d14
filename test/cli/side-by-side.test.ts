import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test, vi } from 'vitest'
import { run, SELVEDGE, serve, WRANGLER } from '../support/command.ts'
import { photo } from '../support/samples/images.ts'
import { buildSite, makeSite, writeFiles } from '../support/site.ts'

// Wrangler would pass on the test runner's value.
vi.stubEnv('NODE_ENV', undefined)

const FILES = {
  'partials/layout.html': '<body>{{body}}</body>',
  'pages/index.md': 'Home, first',
  'pages/wip/index.md': '---\ndraft: true\n---\nSECRET ![](a.jpg) [Plan](plan.txt)',
  'pages/wip/a.jpg': await photo(64, 48).jpeg().toBuffer(),
  'pages/wip/plan.txt': 'SECRET plan',
  'public/static/app.css': 'a { top: 1px }',
}
const CHECK = [WRANGLER, 'deploy', '--dry-run', '--outdir', 'out']
const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 100 })

function contentsOf(folder) {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  )
  const paths = entries.map(({ parentPath, name }) => join(parentPath, name))
  return Object.fromEntries(paths.map((path) => [path, readFileSync(path, 'latin1')]))
}

test('a deploy leaves wrangler dev serving, and a save leaves the deploy as it was built', async () => {
  const root = makeSite({
    ...FILES,
    // Holds a deploy between its build and its bundling, for as long as the test likes.
    'pause.js': `import { existsSync, writeFileSync } from 'node:fs'
      if (process.env.WRANGLER_COMMAND === 'deploy') {
        writeFileSync('built', '')
        setInterval(() => existsSync('built') || process.exit(), 50)
      }`,
  })
  const config = readFileSync(join(root, 'wrangler.toml'), 'utf8')
  writeFiles(root, { 'wrangler.toml': config.replace('selvedge.js build', '$& && node pause.js') })
  const server = await serve(root, WRANGLER, 'dev')
  const text = async (path) => (await fetch(server.url + path)).text()
  const image = /src="(\/media\/.*?)"/.exec(await text('/wip'))[1]

  const deploy = run(root, ...CHECK)
  await eventually(() => expect(existsSync(join(root, 'built'))).toBe(true))
  const uploads = contentsOf(join(root, '.selvedge/assets'))
  expect(JSON.stringify(uploads)).not.toMatch(/SECRET|\/media\//)
  expect([await text('/'), await text('/wip'), await text('/wip/plan.txt')]).toEqual(
    ['Home, first', 'SECRET', 'SECRET plan'].map((words) => expect.stringContaining(words)),
  )
  expect((await fetch(server.url + image)).status).toBe(200)
  writeFiles(root, { 'pages/index.md': 'Home, second', 'public/static/app.css': 'a { top: 2px }' })
  await eventually(() => expect(server.output).toContain('Waiting for a production build'))
  expect(contentsOf(join(root, '.selvedge/assets'))).toEqual(uploads)

  writeFiles(root, { built: null })
  expect((await deploy).status).toBe(0)
  expect(readFileSync(join(root, 'out/worker.js'), 'utf8')).not.toMatch(/live-reload\.js\?|\/wip/)
  expect(Object.keys(contentsOf(join(root, 'out'))).join()).not.toContain('.txt')
  await eventually(async () => expect(await text('/')).toContain('Home, second'))
  expect(await text('/static/app.css')).toContain('2px')

  expect((await run(root, SELVEDGE, 'build')).status).toBe(0)
  writeFiles(root, { 'pages/broken.html': '{{nothing' })
  await eventually(() => expect(server.output).toContain('The build failed'))
  await eventually(async () => expect(await text('/wip')).toContain('SECRET'))
  await server.stop()
}, 180_000)

test('a development build puts no draft among the assets, and cannot be deployed', async () => {
  const root = makeSite(FILES)
  const assets = join(root, '.selvedge/assets')
  await buildSite(root)
  const [built, manifest] = [
    Object.keys(contentsOf(assets)),
    readFileSync(join(root, '.selvedge/build.json')),
  ]
  await buildSite(root, 'development')
  expect(Object.keys(contentsOf(assets))).toEqual(built)
  expect(readFileSync(join(root, '.selvedge/build.json'))).toEqual(manifest)

  const config = readFileSync(join(root, 'wrangler.toml'), 'utf8')
  writeFiles(root, { 'wrangler.toml': config.replace(/^command = .*/m, '') })
  expect(await run(root, ...CHECK)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('a development build cannot be deployed'),
  })
})
