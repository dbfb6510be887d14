import { join } from 'node:path'
import type { BuildContext } from '../context.ts'
import { Diagnostics, type Source } from '../diagnostics/diagnostics.ts'
import { listFiles, readSource, reportingMistakes } from '../files.ts'
import { parseJson } from './formats/json.ts'
import { parseYaml } from './formats/yaml.ts'

const FOLDER = 'templates/data'
const ENDING = /\.(ya?ml|json)$/i

export interface DataFile {
  value: unknown
  place: Source
}

/** By the names that templates use. */
export type DataFolder = Map<string, DataFile | DataFolder>

/**
 * Undefined unless there are data files and a template names `data`. Without such a template the folder may be
 * there for another purpose, so its mistakes stop nothing.
 */
export function readData(context: BuildContext, isNamed: () => boolean): DataFolder | undefined {
  const names = listFiles(join(context.root, FOLDER))
  if (names.length === 0) return undefined
  if (isNamed()) return readFolder(context, names)
  const diagnostics = new Diagnostics()
  readFolder({ ...context, diagnostics }, names)
  for (const found of diagnostics.all) context.diagnostics.add({ ...found, severity: 'warning' })
  return undefined
}

export function valuesIn(folder: DataFolder): Record<string, unknown> {
  return Object.fromEntries(
    Array.from(folder, ([name, entry]) => [name, entry instanceof Map ? valuesIn(entry) : entry.value]),
  )
}

function readFolder(context: BuildContext, names: string[]): DataFolder {
  const root: DataFolder = new Map()
  for (const name of names) {
    const file = `${FOLDER}/${name}`
    if (!ENDING.test(name)) {
      const hint = 'Data files end in .yaml, .yml or .json.'
      context.diagnostics.warn('unread-file', { file }, 'This file is not read.', { hint })
      continue
    }
    const keys = name.normalize('NFC').replace(ENDING, '').split('/')
    const rival = place(root, keys, readFile(context, file))
    if (rival)
      context.diagnostics.error('duplicate-data', { file }, `${rival.place.file} has this name already.`, {
        hint: 'A file or a folder is named without its ending. Rename one, or join them.',
      })
  }
  return root
}

/** One that cannot be read has no value, so that the templates which use it are no further mistake. */
function readFile(context: BuildContext, file: string): DataFile {
  const source = readSource(context, file)
  const parse = /\.json$/i.test(file) ? parseJson : parseYaml
  const value = source && reportingMistakes(context, source, () => parse(source.text))
  return { value: value ?? null, place: source ?? { file } }
}

/** Gives the file that is in the way, if one is. Names come sorted, so a file precedes the folder of its name. */
function place(folder: DataFolder, [key = '', ...rest]: string[], file: DataFile): DataFile | undefined {
  const entry = folder.get(key)
  if (entry && !(entry instanceof Map)) return entry
  if (rest.length === 0) return void folder.set(key, file)
  const inner = entry ?? new Map()
  folder.set(key, inner)
  return place(inner, rest, file)
}
