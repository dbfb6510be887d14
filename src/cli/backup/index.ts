import { existsSync, statSync } from 'node:fs'
import { resolve, sep } from 'node:path'
import { setFlagsFromString } from 'node:v8'
import { isFile } from '../../compiler/files.ts'
import { deleteRevisions, findOldRevisions } from '../../server/store/backup/prune.ts'
import { count } from '../count.ts'
import { type StorageOptions, withStorage } from '../support/storage.ts'
import { Archive, GIGABYTE } from './archive.ts'
import { writeBackup } from './backup.ts'
import { checkArchive } from './check.ts'
import type { Manifest } from './format.ts'
import { restoreArchive } from './restore.ts'

const MAX_GIGABYTES = 20
const DAY = 86_400_000

export async function backup(options: StorageOptions, names: string[]): Promise<void> {
  const name = onlyFile('backup', names)
  checkOneSite(options)
  saveMemory()
  const file = resolve(options.root, name)
  if (existsSync(file)) throw new Error(`${name} is there already. Choose a new name for the backup.`)
  if (['public', 'templates'].some((folder) => file.startsWith(resolve(options.root, folder) + sep)))
    throw new Error(`${name} could be published with the site. Keep backups outside public/ and templates/.`)
  await withStorage(options, ['DB', 'MEDIA'], async (storage) => {
    const manifest = await writeBackup(storage, file)
    report(
      `Backed up ${siteOf(options)} to ${name} (${sizeOf(statSync(file).size)}): ${summaryOf(manifest)}.`,
    )
    if (!options.remote) report('For the deployed site, add --remote.')
  })
}

export async function restore(
  options: StorageOptions,
  names: string[],
  { maxSize, isDryRun }: { maxSize?: string; isDryRun: boolean },
): Promise<void> {
  const name = onlyFile('restore', names)
  checkOneSite(options)
  saveMemory()
  if (!isFile(resolve(options.root, name))) throw new Error(`There is no file ${name}.`)
  const maxBytes = (numberIn('max-size', maxSize, /^\d*\.?\d+$/) ?? MAX_GIGABYTES) * GIGABYTE
  const refuse = (error: Error): never => {
    throw new Error(`${name} cannot be restored. ${error.message}\nNothing was written.`, { cause: error })
  }
  const archive = await Archive.open(resolve(options.root, name), maxBytes).catch(refuse)
  try {
    const contents = await checkArchive(archive).catch(refuse)
    report(`${name} is a whole backup from ${contents.createdAt}: ${summaryOf(contents)}.`)
    if (isDryRun) return
    await withStorage(options, ['DB', 'MEDIA'], async (storage, bucketName) => {
      if (bucketName === undefined && contents.media > 0)
        refuse(new Error('It has uploads, and the site has no R2 binding MEDIA.'))
      for (const table of await restoreArchive(storage, archive, contents))
        report(`Your table ${JSON.stringify(table)} had rows already, and was left as it is.`)
      report(
        `Restored ${siteOf(options)}. Everyone must log in again. Tokens work as they did when the backup was made.`,
      )
    })
  } finally {
    archive.close()
  }
}

export async function prune(
  options: StorageOptions,
  flags: { keep?: string; olderThan?: string; isDryRun: boolean },
): Promise<void> {
  checkOneSite(options)
  const keep = numberIn('keep', flags.keep, /^[1-9]\d*$/)
  const days = numberIn('older-than', flags.olderThan, /^[1-9]\d*$/)
  if (keep === undefined && days === undefined)
    throw new Error('Say which revisions to delete, with --keep 20, --older-than 90 or both.')
  await withStorage(options, ['DB'], async ({ DB: db }) => {
    const old = await findOldRevisions(db, keep ?? 1, Date.now() - (days ?? 0) * DAY)
    if (!flags.isDryRun) await deleteRevisions(db, old)
    const size = sizeOf(old.reduce((sum, { bytes }) => sum + bytes, 0))
    report(
      `${flags.isDryRun ? 'Would delete' : 'Deleted'} ${count(old.length, 'old revision')} (${size}) from ${siteOf(options)}.`,
    )
  })
}

/** Every byte that is copied soon becomes garbage, and by default V8 lets hundreds of megabytes of it gather. */
function saveMemory(): void {
  setFlagsFromString('--optimize-for-size')
  setFlagsFromString('--heap-growing-percent=10')
  // The time goes to zlib and JSON, so the optimizing compiler takes 10 MB for nothing.
  setFlagsFromString('--no-opt')
}

function checkOneSite({ remote, persistTo }: StorageOptions): void {
  if (remote && persistTo)
    throw new Error(
      '--persist-to means the data on this machine, and --remote the deployed site. Give only one.',
    )
}

function onlyFile(command: string, names: string[]): string {
  if (names.length !== 1 || !names[0])
    throw new Error(`Name one file, as in "selvedge ${command} backup.zip".`)
  return names[0]
}

function numberIn(option: string, text: string | undefined, pattern: RegExp): number | undefined {
  if (text === undefined) return undefined
  if (!pattern.test(text) || Number(text) === 0)
    throw new Error(`--${option} takes a number such as 20, not "${text}".`)
  return Number(text)
}

/** It takes the place of the line of progress. */
function report(text: string): void {
  if (process.stderr.isTTY) process.stderr.write('\x1b[K')
  console.log(text)
}

function siteOf({ remote }: StorageOptions): string {
  return remote ? 'the deployed site' : 'the local site'
}

function sizeOf(bytes: number): string {
  return bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} KB` : `${(bytes / 1e6).toFixed(1)} MB`
}

function summaryOf({ tables, media }: Manifest): string {
  const rowsOf = (table: string): number => tables.find(({ name }) => name === `selvedge_${table}`)?.rows ?? 0
  const entries = rowsOf('posts')
  const others = {
    comment: rowsOf('comments'),
    submission: rowsOf('submissions'),
    'other table': tables.filter(({ create }) => create).length,
  }
  return [
    `${entries} ${entries === 1 ? 'entry' : 'entries'}`,
    count(rowsOf('revisions'), 'revision'),
    count(media, 'media file'),
    ...Object.entries(others).flatMap(([noun, amount]) => (amount > 0 ? count(amount, noun) : [])),
  ].join(', ')
}
