import { reset } from 'cloudflare:test'
import { env } from 'cloudflare:workers'
import { beforeEach, expect, test } from 'vitest'
import { open } from '../../../src/server/store/database.ts'
import { MIGRATIONS } from '../../../src/server/store/schema.ts'
import { commit, readVersions } from '../../../src/server/store/versions.ts'

/** The same database, as an isolate that has not seen it yet does. */
const asNewIsolate = () => ({
  prepare: (sql) => env.DB.prepare(sql),
  batch: (statements) => env.DB.batch(statements),
})
const applied = async () => (await env.DB.prepare('SELECT version FROM selvedge_migrations').raw()).flat()

beforeEach(() => reset())

test('isolates that race on an empty database all end with one whole schema', async () => {
  const isolates = Array.from({ length: 12 }, asNewIsolate)
  await Promise.all(isolates.map((db, index) => commit(db, [], [`tag${index}`, 'shared'])))
  expect(await applied()).toEqual(MIGRATIONS.map((_, index) => index + 1))
  const versions = await readVersions(isolates[0], 0, 100)
  expect([new Set(versions.map(({ version }) => version)).size, versions[0].tag]).toEqual([13, 'shared'])
})

test('a later migration is applied once, and one that fails leaves nothing behind', async () => {
  await open(asNewIsolate())
  const released = await applied()
  try {
    MIGRATIONS.push(['CREATE TABLE later (a)', 'NOT SQL'])
    await expect(open(asNewIsolate())).rejects.toThrow('syntax error')
    expect(await applied()).toEqual(released)
    MIGRATIONS.at(-1).pop()
    await Promise.all([open(asNewIsolate()), open(asNewIsolate())])
    expect(await applied()).toEqual([...released, released.length + 1])
  } finally {
    MIGRATIONS.pop()
  }
})

test('released migrations are never edited', async () => {
  const digest = await crypto.subtle.digest(
    'SHA-256',
    new TextEncoder().encode(MIGRATIONS[0].join(';').replace(/\s+/g, ' ')),
  )
  expect(new DataView(digest).getBigUint64(0).toString(16)).toBe('f8f4f42a032b9866')
})

test('versions keep rising after the database is restored to an earlier state', async () => {
  const db = asNewIsolate()
  const [before] = await commit(db, [], ['a'])
  await db.prepare('DELETE FROM selvedge_tag_versions').run()
  await scheduler.wait(5)
  await commit(db, [], ['b'])
  expect(await readVersions(db, before.version, 10)).toMatchObject([{ tag: 'b' }])
})
