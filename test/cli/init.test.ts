import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { load } from 'js-yaml'
import { parse } from 'smol-toml'
import { expect, onTestFinished, test, vi } from 'vitest'
import { run, SELVEDGE } from '../support/command.ts'
import { makeSite } from '../support/site.ts'

test('a new site keeps old versions and query strings private, and counts failed logins apart', async () => {
  const root = makeSite({})
  const [one, two] = await Promise.all(
    ['one', 'two'].map(async (name) => {
      await run(root, SELVEDGE, 'init', name)
      return parse(readFileSync(join(root, name, 'wrangler.toml'), 'utf8'))
    }),
  )
  expect(one).toMatchObject({ preview_urls: false, observability: { redact_query_string: true } })
  expect(one.ratelimits[0].namespace_id).toMatch(/^[1-9]\d*$/)
  expect(one.ratelimits[0].namespace_id).not.toBe(two.ratelimits[0].namespace_id)
})

test('--starter docs writes a documentation site, and an unknown starter writes nothing', async () => {
  const root = makeSite({})
  expect(await run(root, SELVEDGE, 'init', 'other', '--starter', 'shop')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Choose blog or docs'),
  })
  expect(existsSync(join(root, 'other'))).toBe(false)

  expect((await run(root, SELVEDGE, 'init', '--starter', 'docs')).stdout).toMatch(/^ {2}(npm run|pnpm) dev$/m)
  expect(existsSync(join(root, 'templates/pages/docs/index.md'))).toBe(true)
  expect(existsSync(join(root, 'templates/pages/blog'))).toBe(false)
  expect(await run(root, SELVEDGE, 'check')).toMatchObject({ status: 0, stderr: '' })
})

test('pnpm is allowed the install scripts that npm is', async () => {
  const root = makeSite({})
  await run(root, SELVEDGE, 'init')
  const read = (file) => load(readFileSync(join(root, file), 'utf8'))
  expect(read('pnpm-workspace.yaml').allowBuilds).toEqual(read('package.json').allowScripts)
  expect((await run(root, SELVEDGE, 'init')).stdout).not.toContain('allowBuilds')
})

test('a site inside a pnpm workspace stays in it, and is told what to allow', async () => {
  const root = makeSite({ 'pnpm-workspace.yaml': 'allowBuilds:\n  esbuild: true\n' })
  const { stdout } = await run(root, SELVEDGE, 'init', 'site')
  expect(stdout).toMatch(/set workerd to true under allowBuilds/)
  expect(existsSync(join(root, 'site/pnpm-workspace.yaml'))).toBe(false)
})

test.each([
  ['Europe/Oslo', ' --location weur'],
  ['America/Los_Angeles', ' --location wnam'],
  ['Asia/Tokyo', ' --location apac'],
  ['UTC', ''],
])("in %s, the workflow puts a new database near the site's author", async (zone, flags) => {
  vi.stubEnv('TZ', zone)
  onTestFinished(vi.unstubAllEnvs)
  const root = makeSite({})
  await run(root, SELVEDGE, 'init')
  const { steps } = load(readFileSync(join(root, '.github/workflows/deploy.yml'), 'utf8')).jobs.site
  expect(steps.find(({ id }) => id === 'deploy').run).toBe(`npx selvedge deploy${flags}`)
})
