// The memory and time that a backup and a restore of a large site take. It needs 4 GB of disk.
import { spawn } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { openPromise } from 'yauzl'
import { writeBackup } from '../../../src/cli/backup/backup.ts'
import { withStorage } from '../../../src/cli/support/storage.ts'
import { open } from '../../../src/server/store/database.ts'
import { SELVEDGE } from '../../support/folder.ts'
import { selvedgeSite } from '../support/measure.js'

const SCALE = Number(process.env.SCALE ?? 1)
const ENTRIES = 10_000 * SCALE
/** 1 GB in all: variants, photos, and files of the largest size that can be uploaded. */
const SIZES = [
  [1000, 100_000],
  [370, 2_000_000],
  [10, 15 * 2 ** 20],
].flatMap(([files, size]) => Array(Math.ceil(files * SCALE)).fill(size))

/** Each entry has 4 KB of text, as much HTML, three revisions and its terms for search. */
async function fill(db) {
  const text = 'hex(randomblob(2000))'
  const each = `FROM (WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${ENTRIES}) SELECT i, 'post-' || i AS id FROM n)`
  for (const sql of [
    `INSERT INTO selvedge_settings VALUES ('followed', ${3 * ENTRIES})`,
    `INSERT INTO selvedge_revisions SELECT id, r, i, 0, id, json_object('content', ${text}) ${each}, (SELECT 1 AS r UNION SELECT 2 UNION SELECT 3)`,
    `INSERT INTO selvedge_details SELECT id, 3, '', NULL, NULL, '{}', '[{"key":"","name":""},{"key":"tea","name":"Tea"}]', '{}' ${each}`,
    `INSERT INTO selvedge_feed_ids SELECT id, '/blog/' || id, 1 ${each}`,
    `INSERT INTO selvedge_search_documents SELECT i, id, NULL, NULL, 4000, '[]', ${text} ${each}`,
    `INSERT INTO selvedge_posts SELECT id, id, 3, 0, 0, 0, 1, i, NULL, i, 3, id, '[]', NULL, id, ${text}, ${text} ${each}`,
  ])
    await db.prepare(sql).run()
}

function madeUpBucket() {
  const sizes = new Map(SIZES.map((size) => [`media/${randomBytes(10).toString('hex')}.jpg`, size]))
  return {
    listMedia: async () =>
      Array.from(sizes, ([key, size]) => ({ key, size })).sort((a, b) => (a.key < b.key ? -1 : 1)),
    get: async (key) => ({
      key,
      size: sizes.get(key),
      contentType: 'image/jpeg',
      body: [randomBytes(sizes.get(key))],
    }),
  }
}

/**
 * Runs the command, and prints the peak resident memory of it and of the workerd that it starts, program code included.
 * The peaks may come at different times, so their sum is the most that the two can have held at once.
 */
async function run(label, cwd, ...args) {
  const start = performance.now()
  const child = spawn(process.execPath, [SELVEDGE, ...args], { cwd, stdio: 'inherit' })
  const peaks = new Map()
  const note = (pid) => {
    const status = readFileSync(`/proc/${pid}/status`, 'utf8')
    const kibibytes = /VmHWM:\s*(\d+)/.exec(status)?.[1]
    if (kibibytes) peaks.set(pid, Math.round(kibibytes * 1024e-6))
    for (const other of readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g) ?? [])
      note(other)
  }
  for (; child.exitCode === null && child.signalCode === null; await sleep(50)) {
    try {
      note(child.pid)
    } catch (error) {
      if (!/ENOENT|ESRCH/.test(error.code)) throw error
    }
  }
  if (child.exitCode !== 0) throw new Error(`${args[0]} failed.`)
  const seconds = Math.round((performance.now() - start) / 1000)
  const [own, total] = [peaks.get(child.pid), peaks.values().reduce((sum, peak) => sum + peak)]
  console.log(
    `${label}: ${seconds} s. At the peak, ${own} MB for the command and ${total - own} MB for workerd: ${total} MB.`,
  )
}

async function checksumsIn(file) {
  const checksums = {}
  for await (const { fileName, crc32 } of (await openPromise(file)).eachEntry()) checksums[fileName] = crc32
  return checksums
}

export async function measure() {
  const root = selvedgeSite()
  const [first, second] = ['first.zip', 'second.zip'].map((name) => join(root, name))
  await withStorage({ root, remote: false, persistTo: 'seed' }, ['DB'], async ({ DB }) => {
    await fill(await open(DB))
    await writeBackup({ DB, MEDIA: madeUpBucket() }, first)
  })
  console.log(
    `${ENTRIES} entries and ${SIZES.length} uploads, in an archive of ${Math.round(statSync(first).size / 1e6)} MB`,
  )
  await run('backup of an empty site', root, 'backup', 'empty.zip')
  await run('restore', root, 'restore', first)
  await run('backup', root, 'backup', second)
  const [before, after] = await Promise.all([first, second].map(checksumsIn))
  const changed = Object.keys(before).filter((name) => before[name] !== after[name])
  console.log(
    `Of ${Object.keys(before).length} files, these differ after the round trip: ${changed.join(', ')}`,
  )
}
