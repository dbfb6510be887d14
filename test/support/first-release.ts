// A site, its database and its bucket as commit 6bf3573 left them. test/upgrade/record.js made them.
import { readdirSync, readFileSync } from 'node:fs'
import { join, relative } from 'node:path'
import { PASSWORD } from './instrumented.ts'
import { startSite } from './site.ts'

const FIXTURE = join(import.meta.dirname, '../upgrade/first-release')
const read = (name) => readFileSync(join(FIXTURE, name), 'utf8')

/** `ids` by each post's first slug, `token`, `revokedToken`, and what it answered: `pages` and `withToken`. */
export const RECORDED = JSON.parse(read('answers.json'))

export function firstReleaseFiles() {
  const folder = join(FIXTURE, 'site')
  const files = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => join(parentPath, name))
  return Object.fromEntries(files.map((file) => [relative(folder, file), readFileSync(file)]))
}

export async function loadFirstRelease(db, bucket) {
  await db.batch(
    read('database.sql')
      .trim()
      .split('\n')
      .map((sql) => db.prepare(sql)),
  )
  for (const [key, base64] of Object.entries(RECORDED.objects))
    await bucket.put(key, Buffer.from(base64, 'base64'))
}

/** Today's code on that site and its data, before the first request. `changes` are to the site's files. */
export async function startUpgradedSite(changes = {}) {
  const site = await startSite({ ...firstReleaseFiles(), ...changes }, { vars: { ADMIN_PASSWORD: PASSWORD } })
  await loadFirstRelease(await site.miniflare.getD1Database('DB'), await site.miniflare.getR2Bucket('MEDIA'))
  return site
}

/** That release's own statements: it creates `matcha`, edits it, renames it `usucha`, and renames `keyed` `rekeyed`. */
export async function writeAfterRollback(db) {
  for (const batch of JSON.parse(read('rollback.json')))
    await db.batch(batch.map(({ sql, values }) => db.prepare(sql).bind(...values)))
}
