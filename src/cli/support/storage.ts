import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { basename, join, resolve } from 'node:path'
import type * as Miniflare from 'miniflare'
import type * as Wrangler from 'wrangler'
import { packageFile } from '../../compiler/package.ts'
import { readWranglerConfig, wranglerConfigFile } from '../../compiler/read/wrangler-config.ts'
import { connect, type Storage } from './relay-client.ts'
import { loadWrangler, wranglerCommand, wranglerJson } from './wrangler.ts'

export interface StorageOptions {
  root: string
  remote: boolean
  env?: string
  persistTo?: string
}

type Bindings = Wrangler.SourcelessWorkerOptions

const RELAY_DATE = '2025-01-01'
/** What passes through the relay is freed only by a full collection. With V8's defaults, 200 MB of it gathers. */
const RELAY_V8_FLAGS = '--gc-global --max-semi-space-size=1 --optimize-for-size --jitless'

/** Gives a command the site's bucket, and its database if asked. With `remote` it uses wrangler's login. */
export async function withStorage<Name extends keyof Storage>(
  options: StorageOptions,
  names: Name[],
  use: (storage: Pick<Storage, Name>, bucketName: string | undefined) => Promise<void>,
): Promise<void> {
  const { root, remote, env } = options
  const {
    configPath = '',
    name,
    account_id,
    compatibility_date,
    r2_buckets,
    d1_databases,
  } = readConfig(options)
  const missing = (what: string): Error =>
    new Error(`${basename(configPath)} has no ${what}${env ? ` in the environment "${env}"` : ''}.`)

  // Only what is needed is bound, since an account may have D1 and no R2.
  const needs = (binding: string): boolean => (names as string[]).includes(binding)
  const media = r2_buckets.find(({ binding }: { binding: string }) => binding === 'MEDIA' && needs(binding))
  const database = d1_databases.find(({ binding }: { binding: string }) => binding === 'DB' && needs(binding))
  if (!media?.bucket_name && (media || !needs('DB'))) throw missing('R2 binding MEDIA with a bucket_name')
  if (needs('DB') && !database) throw missing('D1 binding DB')
  // `wrangler dev` prefers the preview resources. With --remote the deployed ones are meant.
  // A site without R2 has no uploads, so an empty local bucket stands in when its posts are read.
  const bucket_name = (remote ? undefined : media?.preview_bucket_name) ?? media?.bucket_name ?? 'none'
  const useBindings = (bindings: Bindings): Promise<void> =>
    withRelay(options, bindings, (storage) => use(storage, media && bucket_name))

  if (!remote)
    return useBindings({
      d1Databases: database && { DB: database.preview_database_id ?? database.database_id ?? 'DB' },
      r2Buckets: { MEDIA: bucket_name },
    })
  // A configuration with just these bindings, so that the site's others are neither started nor needed.
  const bindings = {
    r2_buckets: [
      { binding: 'MEDIA', bucket_name, jurisdiction: media?.jurisdiction, remote: Boolean(media) },
    ],
    d1_databases: database && [
      {
        binding: 'DB',
        database_id: database.database_id ?? remoteDatabaseId(options),
        database_name: database.database_name,
        remote,
      },
    ],
  }
  return withSession(root, { name, account_id, compatibility_date, ...bindings }, useBindings)
}

/** Wrangler takes 70 MB and a second to load, so a local command asks it only to explain a mistake. */
function readConfig({
  root,
  remote,
  env = process.env.CLOUDFLARE_ENV,
}: StorageOptions): Wrangler.Unstable_Config {
  const file = wranglerConfigFile(root)
  const written = file && !remote ? readWranglerConfig(join(root, file)) : undefined
  // An environment inherits no bindings.
  const section = env ? Object(written?.env)[env] : written
  if (section && [section.d1_databases, section.r2_buckets ?? []].every(Array.isArray))
    return { r2_buckets: [], ...section, configPath: file }
  const { wrangler, config } = loadWrangler(root)
  try {
    return wrangler.unstable_readConfig({ config, env })
  } catch (error) {
    throw new Error(`${file} could not be read. ${(error as Error).message}`, { cause: error })
  }
}

async function withSession(
  root: string,
  config: object,
  use: (bindings: Bindings) => Promise<void>,
): Promise<void> {
  const { wrangler } = loadWrangler(root)
  const folder = mkdtempSync(join(tmpdir(), 'selvedge-storage-'))
  let session: Wrangler.RemoteProxySession | undefined
  try {
    const path = join(folder, 'wrangler.json')
    writeFileSync(path, JSON.stringify(config))
    session = (await wrangler.maybeStartOrUpdateRemoteProxySession({ path }))?.session
    const { workerOptions } = wrangler.unstable_getMiniflareWorkerOptions(path, undefined, {
      remoteProxyConnectionString: session?.remoteProxyConnectionString,
    })
    await use(workerOptions)
  } catch (error) {
    // Wrangler marks the errors that are written for its users, such as a refused login.
    throw error instanceof Error && 'telemetryMessage' in error
      ? new Error(error.message, { cause: error })
      : error
  } finally {
    await session?.dispose()
    rmSync(folder, { recursive: true, force: true })
  }
}

async function withRelay(
  { root, remote, persistTo = '.wrangler/state' }: StorageOptions,
  { d1Databases, r2Buckets }: Bindings,
  use: (storage: Storage) => Promise<void>,
): Promise<void> {
  const library: typeof Miniflare = createRequire(realpathSync(wranglerCommand(root)))('miniflare')
  const secret = crypto.randomUUID()
  const worker = {
    modules: true,
    script: readFileSync(packageFile('dist/relay/storage-relay.js'), 'utf8'),
    compatibilityDate: RELAY_DATE,
    d1Databases,
    r2Buckets,
    bindings: { RELAY_SECRET: secret },
  } as Miniflare.V4WorkerOptions
  const flags = process.env.MINIFLARE_WORKERD_V8_FLAGS ?? ''
  process.env.MINIFLARE_WORKERD_V8_FLAGS = flags || RELAY_V8_FLAGS
  const relay = new library.Miniflare(
    library.convertV4MiniflareOptions({
      host: '127.0.0.1',
      cf: false,
      resourcePersistencePath: remote ? undefined : resolve(root, persistTo, 'v3'),
      workers: [worker],
      // With V8 flags, workerd says that it cannot use its compile cache. That does no harm.
      handleStructuredLogs({ message }: { message: string }) {
        if (!message.includes('compile cache')) console.error(message)
      },
    }),
  )
  try {
    await use(connect((await relay.ready).origin, secret))
  } finally {
    process.env.MINIFLARE_WORKERD_V8_FLAGS = flags
    await relay.dispose()
  }
}

/** The configuration names the database and leaves its id to the first deploy. */
function remoteDatabaseId({ root, env }: StorageOptions): string {
  return wranglerJson<{ uuid: string }>(root, ['d1', 'info', 'DB', ...(env ? ['--env', env] : [])]).uuid
}
