// Records first-release/ from a checkout of commit 6bf3573 that has had `npm ci`:
//   node test/upgrade/record.js <checkout>
import { execFileSync } from 'node:child_process'
import { cpSync, rmSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { build } from 'esbuild'
import { Miniflare } from 'miniflare'
import sharp from 'sharp'

const FIXTURE = join(import.meta.dirname, 'first-release')
const PASSWORD = 'correct horse'
const old = await import(resolve(process.argv[2], 'test/support/folder.ts'))

/** The site's own Worker, with a clock that the request sets, and a log of the statements that it runs. */
const ENTRY = `import app from './src/worker.ts'
let now, db, log = []
Date.now = () => now
const logged = (real, sql, values = []) => {
  const run = (method) => (...args) => (log.push([{ sql, values }]), real[method](...args))
  return { real, sql, values, bind: (...bound) => logged(real.bind(...bound), sql, bound), run: run('run'), all: run('all'), first: run('first') }
}
export default { fetch(request, env, context) {
  if (request.url.endsWith('/_log')) return Response.json(log.splice(0))
  now = Number(request.headers.get('x-now'))
  db ??= { prepare: (sql) => logged(env.DB.prepare(sql), sql), batch(statements) {
    log.push(statements.map(({ sql, values }) => ({ sql, values })))
    return env.DB.batch(statements.map(({ real }) => real))
  } }
  return app.fetch(request, { ...env, DB: db }, context)
} }`

const root = old.createSiteFolder()
cpSync(join(FIXTURE, 'site'), root, { recursive: true })
execFileSync(process.execPath, [old.SELVEDGE, 'build'], { cwd: root, stdio: 'inherit' })
const { outputFiles } = await build({
  stdin: { contents: ENTRY, resolveDir: root },
  bundle: true,
  format: 'esm',
  write: false,
  conditions: ['workerd'],
  external: ['./lazy/*', 'cloudflare:*'],
})
const modules = {
  'worker.js': { type: 'esm', contents: outputFiles[0].text },
  ...old.modulesIn(join(root, '.selvedge/modules/lazy'), 'lazy/'),
}
const config = old.configFor(root, modules, { vars: { ADMIN_PASSWORD: PASSWORD }, without: ['IMAGES'] })
const miniflare = new Miniflare({
  cf: false,
  enableDevRegistry: false,
  handleStructuredLogs() {},
  workers: [{ config }],
})

let now = Date.parse('2024-01-01')
const fetch = (path, { headers, ...init } = {}) =>
  miniflare.dispatchFetch(`https://example.test${path}`, {
    redirect: 'manual',
    ...init,
    headers: { 'x-now': String(now), ...headers },
  })

async function send(method, path, body, headers) {
  now += 3_600_000
  const response = await fetch(path, {
    method,
    headers: {
      authorization: `Basic ${btoa(`admin:${PASSWORD}`)}`,
      'content-type': 'application/json',
      ...headers,
    },
    body: body instanceof Uint8Array ? body : body && JSON.stringify(body),
  })
  if (!response.ok) throw new Error(`${method} ${path}: ${await response.text()}`)
  return response.status === 204 ? undefined : response.json()
}

const ids = {}
const create = async (slug, title, more, headers) => {
  ids[slug] = (
    await send('POST', '/api/posts', { slug, title, content: `About ${title}.`, ...more }, headers)
  ).id
}
const change = (slug, fields) => send('PATCH', `/api/posts/${ids[slug]}`, fields)

async function fill() {
  const png = await sharp({ create: { width: 8, height: 6, channels: 3, background: 'green' } })
    .png()
    .toBuffer()
  const image = await send('POST', '/api/media', png, { 'content-type': 'image/png' })
  const content = `Rolled into **pearls**.[^1]\n\n## Brewing\n\n${image.markdown}\n\n\`\`\`js\nsteep(3)\n\`\`\`\n\n[^1]: By hand.`
  await create('oolong', 'Oolong', { content, tags: ['Dark roast', 'green'] })
  await change('oolong', { title: 'Oolong, again' })
  await create('茶', '茶の話', { summary: 'A <short> one', date: '2022-02-02T02:02:02Z' })
  await create('keyed', 'Keyed', {}, { 'idempotency-key': 'first' })
  await create('pu-erh', 'Puer')
  await change('pu-erh', { slug: 'puerh' })
  await change('pu-erh', { slug: 'puer' })
  await create('working-title', 'Assam', { draft: true })
  await change('working-title', { slug: 'assam' })
  await change('working-title', { draft: false })
  await create('draft', 'Draft', { draft: true })
  await create('scheduled', 'Scheduled', { date: '2099-01-01' })
  await create('withdrawn', 'Withdrawn')
  await change('withdrawn', { draft: true })
  await create('deleted', 'Deleted')
  await send('DELETE', `/api/posts/${ids.deleted}`)
  return image.url
}

async function answersAt(paths, headers) {
  const answers = {}
  for (const path of paths) {
    const response = await fetch(path, { headers })
    answers[path] = {
      status: response.status,
      location: response.headers.get('location'),
      body: await response.text(),
    }
  }
  return answers
}

/** A statement a line. The triggers come after the rows, which hold what they wrote already. */
async function dump(db) {
  const literal = (value) =>
    typeof value === 'string'
      ? `'${value.replaceAll("'", "''").replaceAll('\n', "' || char(10) || '")}'`
      : String(value)
  const schema = db.prepare(
    "SELECT type, name, sql FROM sqlite_master WHERE name LIKE 'selvedge%' ORDER BY type != 'table'",
  )
  const lines = []
  for (const { type, name, sql } of (await schema.all()).results) {
    lines.push(`${sql.replace(/\s+/g, ' ')};`)
    for (const row of type === 'table' ? await db.prepare(`SELECT * FROM ${name}`).raw() : [])
      lines.push(`INSERT INTO ${name} VALUES (${row.map(literal).join(', ')});`)
  }
  return `${lines.join('\n')}\n`
}

const save = (name, value) => writeFileSync(join(FIXTURE, name), `${JSON.stringify(value, null, 2)}\n`)
try {
  const imageUrl = await fill()
  const { token } = await send('POST', '/admin/tokens', { name: 'phone' })
  const revoked = await send('POST', '/admin/tokens', { name: 'lost' })
  await send('DELETE', `/admin/tokens/${revoked.id}`)
  const slugs = 'sencha oolong 茶 keyed pu-erh puerh puer assam draft scheduled withdrawn deleted'.split(' ')
  const pages = await answersAt([
    ...'/ /page/2/ /about /about/ /sencha /tags/green/ /tags/dark-roast/ /feed.xml /feed.json /sitemap.xml'.split(
      ' ',
    ),
    ...slugs.map((slug) => `/blog/${encodeURIComponent(slug)}/`),
  ])
  const ofPost = (id) => [`/api/posts/${id}/revisions`, `/api/posts/${id}/revisions/1`]
  const withToken = await answersAt(
    [
      '/members/orders/',
      '/api/posts',
      '/api/posts?deleted=true',
      `/api/posts/${ids.oolong}`,
      ...Object.values(ids).flatMap(ofPost),
    ],
    { authorization: `Bearer ${token}` },
  )
  const image = await (await miniflare.getR2Bucket('MEDIA')).get(imageUrl.slice(1))
  const objects = { [imageUrl.slice(1)]: Buffer.from(await image.arrayBuffer()).toString('base64') }
  const db = await miniflare.getD1Database('DB')
  writeFileSync(join(FIXTURE, 'database.sql'), await dump(db))

  // Another build's marks, as this release finds them after a rollback.
  await db.prepare("UPDATE selvedge_settings SET value = 'newer'").run()
  await (await fetch('/_log')).json()
  await create('matcha', 'Matcha', { tags: ['green'] })
  await change('matcha', { content: 'Whisked.' })
  await change('matcha', { slug: 'usucha' })
  await change('keyed', { slug: 'rekeyed' })
  const batches = await (await fetch('/_log')).json()
  save(
    'rollback.json',
    batches.filter((batch) => batch.some(({ sql }) => !/^\s*SELECT/.test(sql))),
  )
  save('answers.json', { ids, token, revokedToken: revoked.token, objects, pages, withToken })
} finally {
  await miniflare.dispose()
  rmSync(root, { recursive: true })
}
