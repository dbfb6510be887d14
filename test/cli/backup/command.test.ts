import { once } from 'node:events'
import { existsSync, readdirSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { expect, onTestFinished, test, vi } from 'vitest'
import { getPlatformProxy } from 'wrangler'
import { backup, prune, restore } from '../../../src/cli/backup/index.ts'
import { withStorage } from '../../../src/cli/support/storage.ts'
import { run, SELVEDGE } from '../../support/command.ts'
import { SECOND_RELEASE } from '../../support/releases.ts'
import { makeSite } from '../../support/site.ts'
import { useAsAccount } from './account.ts'
import { emptyStorages, load, objectsIn } from './support.ts'

const configOf = (more) => `name = "tea"
compatibility_date = "2026-12-01"
r2_buckets = [{ binding = "MEDIA", bucket_name = "pictures", preview_bucket_name = "previews" }]
d1_databases = [{ binding = "DB", database_name = "tea"${more} }]`

test('a local site is backed up, restored to a stand-in for an account, pruned there, and backed up again', async () => {
  const root = makeSite({ 'wrangler.toml': configOf(', database_id = "the-id"') })
  const options = { root, remote: true }
  const [account] = await emptyStorages(1)
  let local
  await withStorage({ root, remote: false }, ['DB', 'MEDIA'], async (storage) => {
    await load(SECOND_RELEASE, storage)
    await storage.MEDIA.put({ key: `media/${'a'.repeat(20)}.png`, size: 2, contentType: 'image/png' }, [
      Buffer.from('ab'),
    ])
    local = await objectsIn(storage.MEDIA)
  })
  const { stdout, stderr } = await run(root, SELVEDGE, 'backup', 'backups/a.zip')
  expect(stdout, stderr).toContain('Backed up the local site to backups/a.zip')
  expect(stdout + stderr).not.toContain('compile cache')
  const [, entries, revisions, media] = /(\d+) entries, (\d+) revisions, (.*)/.exec(stdout)
  expect(Number(revisions)).toBeGreaterThan(Number(entries))

  const sessions = await useAsAccount(account, root)
  const log = vi.spyOn(console, 'log').mockImplementation(() => {})
  onTestFinished(() => log.mockRestore())
  await restore(options, ['backups/a.zip'], {})
  expect(await objectsIn(account.MEDIA)).toEqual(local)
  await prune(options, { keep: '1' })
  await backup(options, ['backups/b.zip'])
  expect(log.mock.calls.flat().slice(-3)).toEqual([
    expect.stringContaining('Restored the deployed site.'),
    expect.stringContaining(`Deleted ${revisions - entries} old revisions`),
    expect.stringContaining(`${entries} entries, ${entries} revisions, ${media}`),
  ])
  expect(readdirSync(join(root, 'backups'))).toEqual(['a.zip', 'b.zip'])
  expect(sessions).toEqual([['DB', 'MEDIA'], ['DB'], ['DB', 'MEDIA']])
})

test("a local command finds an environment's data where wrangler keeps it", async () => {
  const root = makeSite({
    'wrangler.toml': `${configOf('')}
[env.staging]
r2_buckets = [{ binding = "MEDIA", bucket_name = "staged", preview_bucket_name = "tried" }]
d1_databases = [{ binding = "DB", database_name = "staged", database_id = "a", preview_database_id = "b" }]`,
  })
  const key = 'media/a.png'
  const { env, dispose } = await getPlatformProxy({
    configPath: join(root, 'wrangler.toml'),
    environment: 'staging',
    persist: { path: join(root, '.wrangler/state/v3') },
  })
  await Promise.all([env.DB.exec('CREATE TABLE staged (a)'), env.MEDIA.put(key, 'a')]).finally(dispose)
  vi.stubEnv('CLOUDFLARE_ENV', 'staging')
  onTestFinished(() => vi.unstubAllEnvs())
  await withStorage({ root, remote: false }, ['DB', 'MEDIA'], async ({ DB, MEDIA }) => {
    expect(await DB.prepare('SELECT count(*) AS n FROM staged').first('n')).toBe(0)
    expect(await MEDIA.listMedia()).toEqual([{ key, size: 1 }])
  })
})

test('the real wrangler asks for the deployed database and bucket, and a refusal leaves no file', async () => {
  let bindings
  // The session is refused, since wrangler would next connect to workers.dev.
  const server = createServer(async (request, response) => {
    const body = await buffer(request)
    const results = {
      '/subdomain/edge-preview': { token: 'a' },
      '/workers/subdomain': { subdomain: 'example' },
      '/graphql': {},
    }
    const path = new URL(request.url, 'http://api').pathname
    const result = path.includes('/d1/')
      ? { uuid: 'found-id', name: 'tea' }
      : Object.entries(results).find(([end]) => path.endsWith(end))?.[1]
    if (path.endsWith('/tea/edge-preview'))
      ({ bindings } = JSON.parse(
        (await new Response(body, { headers: request.headers }).formData()).get('metadata'),
      ))
    const errors = result ? [] : [{ code: 10000, message: 'Authentication error' }]
    response
      .writeHead(result ? 200 : 403)
      .end(JSON.stringify({ success: Boolean(result), errors, messages: [], result }))
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => {
    server.close()
    vi.unstubAllEnvs()
  })
  vi.stubEnv('CLOUDFLARE_API_BASE_URL', `http://127.0.0.1:${server.address().port}`)
  vi.stubEnv('CLOUDFLARE_API_TOKEN', 'token')
  vi.stubEnv('CLOUDFLARE_ACCOUNT_ID', 'abc')
  vi.stubEnv('WRANGLER_HIDE_BANNER', 'true')
  const root = makeSite({ 'wrangler.toml': configOf('') })
  const { status, stderr } = await run(root, SELVEDGE, 'backup', 'a.zip', '--remote')
  expect(bindings, stderr).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ name: 'DB', database_id: 'found-id' }),
      expect.objectContaining({ name: 'MEDIA', bucket_name: 'pictures' }),
    ]),
  )
  expect([status, existsSync(join(root, 'a.zip'))]).toEqual([1, false])
  expect(stderr).toMatch(/could not be authenticated/)
  expect(stderr).not.toContain('    at ')
})

test('a mistake in the arguments is named', async () => {
  const options = { root: makeSite({ 'old.zip': 'Precious' }), remote: false }
  await expect(backup(options, [])).rejects.toThrow('Name one file')
  await expect(backup(options, ['old.zip'])).rejects.toThrow('old.zip is there already')
  await expect(backup(options, ['public/a.zip'])).rejects.toThrow('could be published')
  await expect(restore(options, ['new.zip'], {})).rejects.toThrow('There is no file new.zip.')
  await expect(prune({ ...options, remote: true, persistTo: 'trial' }, { keep: '1' })).rejects.toThrow(
    'Give only one',
  )
  const broken = { root: makeSite({ 'wrangler.toml': '[[oops' }), remote: false }
  await expect(backup(broken, ['a.zip'])).rejects.toThrow('wrangler.toml could not be read.')
  await expect(prune(options, {})).rejects.toThrow('Say which revisions')
  for (const keep of ['0', '-1', '2.5', 'all'])
    await expect(prune(options, { keep })).rejects.toThrow('--keep takes a number')
})
