// `contact.form.yaml` gives its page a form, and `_comments.yaml` opens comments on the entries below its folder.

import type { FieldPath } from '../../core/fields/field.ts'
import { isRecord } from '../../core/fields/field.ts'
import { toEmail, toLine, toNumber } from '../../core/fields/scalars.ts'
import { discussionId, type Form, inputsOf, type SiteForms } from '../../core/forms/form.ts'
import { pathToUrl } from '../../core/urls/paths.ts'
import type { BuildContext } from '../context.ts'
import type { Place } from '../diagnostics/diagnostics.ts'
import { didYouMean, missingPageHint } from '../diagnostics/suggest.ts'
import { readSource, reportingMistakes } from '../files.ts'
import { offsetsInYaml } from '../read/formats/offsets.ts'
import { parseYamlRecord } from '../read/formats/yaml.ts'
import type { SiteConventions } from '../read/pages/defaults.ts'
import { entriesAmong, readDeclared } from '../read/pages/meta/declared-fields.ts'
import { isErrorPage, type Page } from '../read/pages/page.ts'

export const FORM_FILE = /\.form\.ya?ml$/
export const COMMENTS_FILE = /(^|\/)_comments\.ya?ml$/

interface YamlFile {
  values: Record<string, unknown>
  placeOf(path: FieldPath): Place
  refuse(path: FieldPath, problem: string, hint?: string): undefined
}

/** Gives each page its `form` and `discussion`. Undefined for a site with neither kind of file. */
export function attachForms(
  context: BuildContext,
  conventions: SiteConventions,
  pages: Page[],
  { forms = [], comments = [] }: { forms?: string[]; comments?: string[] },
): SiteForms | undefined {
  if (forms.length + comments.length === 0) return undefined
  const declared = attachDeclared(context, pages, forms)
  const folders = comments
    .toSorted((a, b) => a.split('/').length - b.split('/').length)
    .map((file, index) => ({ file, index, notify: readNotify(readYaml(context, file, ['notify'])) }))
  const rulesOf = (file: string): number | undefined => conventions.above(file, folders).at(-1)?.index

  const { languages } = conventions.settings
  const entries = [...entriesAmong(pages, comments, languages), ...pages.filter(({ item }) => item?.source)]
  const guids = new Set(pages.flatMap(({ meta }) => (meta.guid ? discussionId(meta.guid) : [])))
  for (const page of entries.filter(({ template }) => !template?.format)) {
    const rules = rulesOf(page.file)
    if (rules !== undefined) page.discussion = { rules, ids: idsOf(page, guids) }
  }
  const stored = Object.entries(conventions.settings.folders).flatMap(([folder, byLanguage]) =>
    Object.keys(byLanguage).map((lang) => [
      `${folder} ${lang}`,
      rulesOf(conventions.storedFile(folder, lang || undefined)),
    ]),
  )
  return {
    declared,
    commentRules: folders.map(({ notify }) => ({ notify })),
    storedRules: Object.fromEntries(stored),
  }
}

/** Its feed id, and then each that it may have had before. A URL that is another entry's feed id is that entry's. */
function idsOf({ meta }: Page, guids: Set<string>): string[] {
  const guid = meta.guid && discussionId(meta.guid)
  const urls = [meta.path, ...meta.aliases].map(pathToUrl).filter((url) => !guids.has(url))
  if (guid) return [guid, ...urls.filter((url) => !guid.startsWith(`${url}#`))]
  const own = pathToUrl(meta.path)
  return urls.includes(own) ? urls : [`${own}#file`, ...urls]
}

function attachDeclared(context: BuildContext, pages: Page[], files: string[]): Form[] {
  const byStem = Map.groupBy(pages, ({ file }) => file.replace(/\.\w+$/, ''))
  const declared: Form[] = []
  for (const file of files) {
    const stem = file.replace(FORM_FILE, '')
    const owners = byStem.get(stem) ?? []
    const [first] = owners
    if (!first || first.form || first.template?.format || isErrorPage(first)) {
      const message = first
        ? `${first.file} ${first.form ? 'has a form already' : 'cannot take a form'}.`
        : 'This form has no page of the same name beside it.'
      const hint = first ? undefined : missingPageHint(stem, byStem.keys())
      context.diagnostics.error('bad-form', { file }, message, { hint })
      continue
    }
    const mistakes = context.diagnostics.count
    const yaml = readYaml(context, file, ['fields', 'then', 'notify', 'keepDays'])
    const form = { name: first.item ? patternOf(first) : first.meta.path, ...readForm(context, yaml) }
    const isWhole = context.diagnostics.count === mistakes
    const index = declared.push(form) - 1
    for (const page of owners) page.form = { ...form, index, isWhole, placeOf: yaml.placeOf }
  }
  for (const page of pages) page.form ??= page.translations?.get(undefined)?.form
  return declared
}

/** The pages from data of one template share a form, which is named as in `/teas/[slug]`. */
function patternOf({ file }: Page): string {
  return file.replace(/^templates\/pages|(\/index)?\.\w+$/g, '')
}

function readForm(context: BuildContext, yaml: YamlFile): Omit<Form, 'name'> {
  const { values, placeOf, refuse } = yaml
  const written = isRecord(values.fields) ? values.fields : {}
  if (Object.keys(written).length === 0)
    refuse(['fields'], 'must name the fields of the form', 'Write "fields:", and below it "  email: email".')
  const inputs = inputsOf(readDeclared(context, written, (path) => placeOf(['fields', ...path])))
  for (const [name, field] of Object.entries(inputs)) {
    const path = ['fields', ...name.split('.').slice(0, 1)]
    if (name.startsWith('_') || name.split('.').some((key) => key in Object.prototype))
      refuse(path, 'cannot be the name of an input', 'Rename it.')
    if (field.type === 'list' && /^(list|group)$/.test(field.of.type))
      refuse(path, `is a list of ${field.of.type}s, which a form cannot send`)
  }
  const read = <T>(key: string, value: T | undefined, expected: string): T | undefined =>
    values[key] === undefined ? undefined : (value ?? refuse([key], `must be ${expected}`))
  const [then = '', days = 0] = [toLine(values.then), toNumber(values.keepDays)]
  return {
    inputs,
    redirect: read(
      'then',
      /^(\/(?![/\\])|https?:\/\/)/.test(then) ? then : undefined,
      'a path, such as /thanks',
    ),
    notify: readNotify(yaml),
    keepDays: read('keepDays', days >= 1 ? days : undefined, 'a number of days, 1 or more'),
  }
}

function readNotify({ values, refuse }: YamlFile): string[] {
  return [values.notify ?? []]
    .flat()
    .flatMap(
      (address) =>
        toEmail(address) ??
        refuse(
          ['notify'],
          'must be an email address',
          'For several, write [a@example.com, b@example.com].',
        ) ??
        [],
    )
}

function readYaml(context: BuildContext, file: string, keys: string[]): YamlFile {
  const source = readSource(context, file)
  // Those who know front matter may write its fences too.
  const text = source?.text.replace(/^(---|\.\.\.)[ \t]*$/gm, (fence) => ' '.repeat(fence.length)) ?? ''
  const values = source && reportingMistakes(context, source, () => parseYamlRecord(text, 0, []))
  const offsetOf = offsetsInYaml(text)
  const placeOf = (path: FieldPath): Place => ({ file, ...source, offset: offsetOf(path) })
  const refuse: YamlFile['refuse'] = (path, problem, hint) => {
    // A file that cannot be parsed has been reported already.
    if (values) context.diagnostics.error('bad-form', placeOf(path), `"${path.at(-1)}" ${problem}.`, { hint })
  }
  for (const key of Object.keys(values ?? {}).filter((name) => !keys.includes(name)))
    refuse([key], 'is not a key of this file', didYouMean(key, keys) ?? `It may have: ${keys.join(', ')}.`)
  return { values: values ?? {}, placeOf, refuse }
}
