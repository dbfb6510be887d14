import { progress } from '../../compiler/progress.ts'
import {
  type Progress,
  Restoration,
  readProgress,
  tablesWithContent,
} from '../../server/store/backup/restore.ts'
import type { Value } from '../../server/store/backup/tables.ts'
import type { Bucket, Storage } from '../support/relay-client.ts'
import type { Archive } from './archive.ts'
import { groupsOf, totalSize, withRetries } from './bucket.ts'
import { type Contents, totalRows } from './check.ts'

/** Fills an empty site from a checked archive, or goes on filling it. Gives the site's own tables that it left alone. */
export async function restoreArchive(
  { DB: db, MEDIA: bucket }: Storage,
  archive: Archive,
  contents: Contents,
): Promise<string[]> {
  const stopped = (error: Error): never => {
    throw new Error(`The restore stopped: ${error.message}\nRun the same command again to go on from here.`, {
      cause: error,
    })
  }
  await unfinishedRestore(db, archive.id)
  // Uploads go first, so that no page is shown, and cached, without its images.
  await restoreMedia(bucket, archive, contents).catch(stopped)
  // Someone may have written to the site meanwhile.
  const earlier = await unfinishedRestore(db, archive.id)
  const restoration = earlier
    ? new Restoration(db, earlier)
    : await Restoration.begin(db, archive.id, contents.ownTables).catch(stopped)
  await restoreTables(restoration, archive, contents).catch(stopped)
  return restoration.progress.leftAlone
}

/** Refuses a site that is neither empty nor partly restored from this archive. */
async function unfinishedRestore(db: D1Database, id: string): Promise<Progress | undefined> {
  const earlier = await readProgress(db)
  if (earlier?.isDone === false) {
    if (earlier.archive === id) return earlier
    throw new Error(
      'This site is partly restored from another backup. Finish that restore, or use a new database.',
    )
  }
  const filled = await tablesWithContent(db)
  if (filled.length === 0) return undefined
  throw new Error(
    earlier?.archive === id
      ? 'This site has already been restored from this backup. Its database was not changed.'
      : `This site is not empty: it has rows in ${filled.join(', ')}. Its database was not changed.\nRestore to a new database, or on this machine to a new folder with --persist-to.`,
  )
}

async function restoreMedia(bucket: Bucket, archive: Archive, { files }: Contents): Promise<void> {
  // A file's name is a hash, so one that is there is the same.
  const stored = new Set((await bucket.listMedia()).map(({ key }) => key))
  const missing = files.filter(({ key }) => !stored.has(key))
  const showProgress = progress('Restoring uploads', totalSize(missing))
  let done = 0
  for (const group of groupsOf(missing)) {
    await Promise.all(
      group.map((file) => withRetries(file.key, () => bucket.put(file, archive.chunks(file.key)))),
    )
    done += totalSize(group)
    showProgress(done)
  }
}

async function restoreTables(restoration: Restoration, archive: Archive, contents: Contents): Promise<void> {
  const tables = contents.tables.filter(({ name }) => !restoration.progress.leftAlone.includes(name))
  const showProgress = progress('Restoring the database', totalRows(tables))
  for (const table of tables) {
    for await (const rows of archive.batches(table, restoration.rowsWritten(table.name))) {
      await restoration.write(table.name, table.columns, rows)
      showProgress(Object.values(restoration.progress.rows).reduce((sum, written) => sum + written))
    }
  }
  await restoration.finish(contents.objects, await followedIn(archive, contents))
}

async function followedIn(archive: Archive, { tables }: Contents): Promise<Value> {
  const settings = tables.find(({ name }) => name === 'selvedge_settings')
  for await (const rows of settings ? archive.batches(settings) : []) {
    const found = rows.find(({ name }) => name === 'followed')
    if (found?.value) return found.value
  }
  return null
}
