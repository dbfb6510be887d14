// `_fields.yaml` declares the keys of the entries below its folder.

import { posix } from 'node:path'
import { FIELDS } from '../../../../core/entries/fields.ts'
import { readFields } from '../../../../core/fields/declare.ts'
import { checkEntry } from '../../../../core/fields/entry.ts'
import {
  type FieldPath,
  type FieldSet,
  isRecord,
  type Problem,
  pathName,
} from '../../../../core/fields/field.ts'
import type { BuildContext } from '../../../context.ts'
import type { Place } from '../../../diagnostics/diagnostics.ts'
import { didYouMean, nearest } from '../../../diagnostics/suggest.ts'
import { readSource, reportingMistakes } from '../../../files.ts'
import { offsetOfKey } from '../../formats/fields.ts'
import { readFrontMatter } from '../../formats/front-matter.ts'
import { offsetsInYaml } from '../../formats/offsets.ts'
import { parseYamlRecord } from '../../formats/yaml.ts'
import type { SiteConventions } from '../defaults.ts'
import { hasParameters, isErrorPage, PAGES, type Page } from '../page.ts'
import { readPageFile } from '../page-file.ts'
import { fieldNamed } from './keys.ts'

export const FIELDS_FILE = /(^|\/)_fields\.ya?ml$/

const MAY_BE_INDEX = /\/_?index\.[^/]+$/

type Values = Record<string, unknown>

export class DeclaredFields {
  readonly #context: BuildContext
  readonly #conventions: SiteConventions
  /** The farthest first. */
  readonly #files: { file: string; fields: FieldSet }[]
  readonly #byFolder = new Map<string, FieldSet | undefined>()
  readonly #nearMisses = new Map<FieldSet, Map<string, string | undefined>>()

  constructor(context: BuildContext, conventions: SiteConventions, files: string[]) {
    this.#context = context
    this.#conventions = conventions
    this.#files = files
      .toSorted((a, b) => a.split('/').length - b.split('/').length)
      .map((file) => ({ file, fields: readDeclarations(context, file) }))
  }

  /** The fields of an entry in this file. A nearer declaration of a key replaces a farther one. */
  of(file: string): FieldSet | undefined {
    const folder = posix.dirname(file)
    if (!this.#byFolder.has(folder)) {
      const above = this.#conventions.above(file, this.#files)
      this.#byFolder.set(
        folder,
        above.length > 0 ? Object.assign({}, ...above.map(({ fields }) => fields)) : undefined,
      )
    }
    return this.#byFolder.get(folder)
  }

  /** The paths of the folders that declare any. */
  get folders(): string[] {
    const { languages } = this.#conventions.settings
    return this.#files.map(
      ({ file }) => readPageFile(`${posix.dirname(file)}/page.md`.slice(PAGES.length + 1), languages).parent,
    )
  }

  checkFiles(pages: Page[]): void {
    if (this.#files.length === 0) return
    const files = this.#files.map(({ file }) => file)
    for (const page of entriesAmong(pages, files, this.#conventions.settings.languages)) this.check(page)
  }

  /** Reports a page's mistakes, and gives it its fields and their converted values. An item is converted in its data too. */
  check(page: Page): void {
    const { file, meta, item } = page
    const fields = this.of(file)
    if (!fields || (item && !item.source)) return
    const row = isRecord(item?.value) ? item.value : {}
    // A spreadsheet's "Price" is the declared `price` too.
    for (const key in fields) {
      const header =
        key in row ? undefined : Object.keys(row).find((other) => other.toLowerCase() === key.toLowerCase())
      if (header && header in meta.own) row[key] = meta.own[key] = meta.own[header]
    }
    const builtIn: Values = {}
    for (const key in fields) if (!(key in meta.own) && isBuiltIn(key)) builtIn[key] = builtInValue(page, key)
    const entry = { values: { ...meta.own, ...builtIn }, draft: meta.draft }
    const { taxonomies } = this.#conventions.settings
    const { values, problems } = checkEntry(fields, entry, taxonomies)

    const own = { ...meta.own }
    for (const key in fields) {
      if (key in builtIn || taxonomies.includes(key)) continue
      // A refused value is left out, so that a template which uses it is no second mistake.
      own[key] = problems.some(({ path }) => path[0] === key) ? null : (values[key] ?? null)
      if (key in row && row[key] === meta.own[key]) row[key] = own[key]
    }
    Object.assign(page, { fields, meta: { ...meta, own } })

    const { diagnostics } = this.#context
    for (const problem of problems)
      diagnostics.addOneOfMany(
        `${item ? file : posix.dirname(file)} ${problem.path[0]} ${problem.code}`,
        () => {
          const isMissing = problem.code === 'required'
          const given = isMissing ? '' : `, not ${JSON.stringify(problem.given).slice(0, 80)}`
          return {
            code: isMissing ? 'missing-field' : 'bad-field-value',
            severity: 'error',
            place: this.#placeIn(page, problem.path),
            message: `"${pathName(problem.path)}" ${problem.message}${given}.`,
            hint: suggestionFor(problem) ?? problem.hint,
            chain: this.#conventions
              .above(file, this.#files)
              .filter((above) => String(problem.path[0]) in above.fields)
              .slice(-1)
              .map(({ file }) => ({ file })),
          }
        },
      )
    this.#warnOfNearMisses(page, fields, meta.own, [])
  }

  #warnOfNearMisses(page: Page, fields: FieldSet, values: unknown, at: FieldPath): void {
    if (Array.isArray(values))
      for (const [index, item] of values.entries()) this.#warnOfNearMisses(page, fields, item, [...at, index])
    if (!isRecord(values)) return
    const known = this.#nearMisses.get(fields) ?? new Map()
    this.#nearMisses.set(fields, known)
    for (const [key, value] of Object.entries(values)) {
      const field = Object.hasOwn(fields, key) ? fields[key] : undefined
      const group = field?.type === 'list' ? field.of : field
      if (group?.type === 'group') this.#warnOfNearMisses(page, group.of, value, [...at, key])
      if (field || value === null) continue
      if (!known.has(key)) known.set(key, fieldNamed(key) ? undefined : nearest(key, Object.keys(fields)))
      const meant = known.get(key)
      if (!meant || (page.item && at.length === 0 && meant.toLowerCase() === key.toLowerCase())) continue
      this.#context.diagnostics.addOneOfMany(`${page.file} ${key}`, () => ({
        code: 'undeclared-field',
        severity: 'warning',
        place: this.#placeIn(page, [...at, key]),
        message: `"${key}" is not one of the declared fields.`,
        hint: `Did you mean "${meant}"? If not, declare it too.`,
      }))
    }
  }

  /** In the item, the page's front matter or a folder's defaults, whichever gives the value. */
  #placeIn({ file, item }: Page, path: FieldPath): Place {
    const key = String(path[0])
    const has = (values: unknown): boolean => isRecord(values) && (values[key] ?? '') !== ''
    if (item && has(item.value)) return item.placeOf(path)
    const source = readSource(this.#context, file) ?? { file, text: '' }
    const { values, bodyStart } = readFrontMatter(source.text)
    const giver =
      key in values ? undefined : this.#conventions.of(file).defaults.findLast(({ values }) => has(values))
    const defaults = giver && readSource(this.#context, giver.file)
    if (defaults) return { ...defaults, offset: offsetsInYaml(defaults.text)(path) }
    if (item && !has(values)) return item.placeOf(path)
    const frontMatter = source.text.slice(0, bodyStart)
    const yaml = frontMatter.replace(/^ ?(---+\w*|\.\.\.)[ \t]*$/gm, (fence) => ' '.repeat(fence.length))
    return { ...source, offset: offsetsInYaml(yaml)(path) || offsetOfKey(frontMatter, key) }
  }
}

/** The pages that have a file each, apart from indexes, lists and the like. `declaring` are files that make their folder a section. */
export function entriesAmong(pages: Page[], declaring: string[], languages: string[]): Page[] {
  const placeOf = (file: string) => readPageFile(file.slice(PAGES.length + 1), languages)
  // `talk/index.md` with nothing but images beside it is an entry. The index of other pages is not.
  const sections = new Set(declaring.map((file) => placeOf(file).parent))
  // The files of one folder that are no index have the same parent, so one stands for them all.
  const standIn = (file: string): string =>
    MAY_BE_INDEX.test(file) ? file : `${file.slice(0, file.lastIndexOf('/'))}/page.md`
  for (const file of new Set(pages.map((page) => standIn(page.file))))
    for (let { parent } = placeOf(file); parent !== '/'; parent = posix.dirname(parent)) sections.add(parent)
  return pages.filter((page) => {
    const { file, meta, markdown, template, item } = page
    if (item) return false
    const { isIndex, isSection } = MAY_BE_INDEX.test(file)
      ? placeOf(file)
      : { isIndex: false, isSection: false }
    const isBundle =
      isIndex && markdown && !isSection && !sections.has(placeOf(`${posix.dirname(file)}/page.md`).parent)
    const isEntry = (!isIndex || isBundle) && !meta.paginate && !meta.feed && !meta.own.searchResults
    return isEntry && (markdown || template) && !hasParameters(page) && !isErrorPage(page)
  })
}

/** Such a key is checked, but Selvedge reads it in its own way. */
export function isBuiltIn(key: string): boolean {
  const name = fieldNamed(key)
  return name?.toLowerCase() === key.toLowerCase() && !FIELDS[name].own
}

function builtInValue({ meta }: Page, key: string): unknown {
  const name = fieldNamed(key) ?? 'title'
  if (name === 'summary' || name === 'description')
    return meta.isExcerpt ? undefined : (meta[name] ?? meta.summary)
  if (name === 'slug' || name === 'permalink') return meta.naming[name]
  const value: unknown = Reflect.get(meta, name)
  const { type } = FIELDS[name]
  return type === 'date' && typeof value === 'number'
    ? new Date(value).toISOString()
    : type === 'boolean'
      ? value === true
      : value
}

function suggestionFor({ given, allowed }: Problem<string>): string | undefined {
  return allowed && didYouMean(String(given), allowed)
}

function readDeclarations(context: BuildContext, file: string): FieldSet {
  const source = readSource(context, file)
  // Those who know front matter may write its fences too.
  const yaml = source?.text.replace(/^(---|\.\.\.)[ \t]*$/gm, (fence) => ' '.repeat(fence.length)) ?? ''
  const declared = source && reportingMistakes(context, source, () => parseYamlRecord(yaml, 0, []))
  const offsetOf = offsetsInYaml(yaml)
  return readDeclared(context, declared ?? {}, (path) => ({ file, ...source, offset: offsetOf(path) }))
}

/** Reads parsed declarations, and reports their mistakes. */
export function readDeclared(
  context: BuildContext,
  declared: Values,
  placeOf: (path: FieldPath) => Place,
): FieldSet {
  const { fields, problems } = readFields(declared)
  for (const problem of problems) {
    const {
      path,
      message,
      allowed,
      hint = suggestionFor(problem) ?? `There are: ${allowed?.join(', ')}.`,
    } = problem
    context.diagnostics.error('bad-fields', placeOf(path), `"${pathName(path)}" ${message}.`, { hint })
  }
  return fields
}
