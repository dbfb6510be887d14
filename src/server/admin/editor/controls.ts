// The fields of the Settings view, as templates/editor/control.html shows them.

import { FIELDS, type FieldName, fieldsWhere } from '../../../core/entries/fields.ts'
import type { Keys, KnownName } from '../../../core/entries/resolve.ts'
import { postDefaultsOf } from '../../../core/entries/stored.ts'
import { closesComments } from '../../../core/forms/form.ts'
import type { SiteData } from '../../../core/site-data.ts'
import type { FieldError } from '../../http/problem.ts'
import { languageName } from '../list/rows.ts'
import { declaredControls, type Option, type PageChoices } from './declared/controls.ts'
import { bylinesOf, declaredIn, type FormValues, placeOf } from './form-values.ts'

/** Of the keys that the site's files use, this many get a field of their own. The rest are suggested. */
const MOST_OFFERED = 8

interface Control {
  name: string
  label: string
  hint?: string
  type?: 'datetime-local' | 'lines'
  /** The id of a `<datalist>`. */
  list?: string
  isTerms?: boolean
  options?: Option[]
}

/** What was read from the database, if it could be. */
export interface Known {
  hasBeenPublic?: boolean
  pages?: PageChoices
  /** What a translation can be paired with. */
  originals?: Option[]
  /** Their names, on a site that has people. */
  people?: string[]
  takesComments?: boolean
}

/** The name in the form of a field that the API names. */
function nameOf(field: string, typed: FormValues): string {
  const [first = '', key] = field.split('.')
  if (first !== 'fields') return first
  if (key === undefined || key === typed.newName?.trim()) return 'newName'
  return `terms.${key}` in typed ? `terms.${key}` : `field.${key}`
}

export function controlsOf(
  typed: FormValues,
  site: SiteData,
  { hasBeenPublic, pages, originals = [], people, takesComments }: Known,
  errors: FieldError[] = [],
): object {
  const { taxonomies, languages, timezone = 'UTC' } = site.settings
  const place = placeOf(typed)
  const defaults = postDefaultsOf(site.settings, place.lang, place.folder)
  const declared = declaredIn(site, place)
  const fill = (control: Control): object => ({
    ...control,
    value: typed[control.name] ?? '',
    error: errors.find(({ field }) => nameOf(field, typed) === control.name),
  })
  const terms = (taxonomy: string): Partial<Control> => ({ list: `known-${taxonomy}`, isTerms: true })
  // A list that lacks the post's value would change it in silence.
  const { lang = '', translationOf = '' } = typed
  const paired = [{ value: '', label: 'Nothing' }, ...originals]
  if (!paired.some(({ value }) => value === translationOf))
    paired.push({ value: translationOf, label: translationOf })
  const dropped =
    lang === '' || languages.includes(lang) ? [] : [{ value: lang, label: `${lang}, which the site lacks` }]
  const particular: Partial<Record<FieldName, Partial<Control>>> = {
    slug: hasBeenPublic ? { hint: 'The old URL will redirect' } : {},
    date: { hint: `${timezone}. ${FIELDS.date.hint}`, type: 'datetime-local' },
    tags: terms('tags'),
    cover: { list: 'uploads' },
    lang: { options: [...languages.map(languageOption), ...dropped] },
    translationOf: { options: paired, hint: '' },
  }
  const controlOf = (key: FieldName): Control => {
    const { type, stored, label = key, hint } = FIELDS[key]
    const name = stored === 'fields' ? `field.${key}` : key
    const options = type === 'boolean' ? booleanOptions(key, typed[name], languages, defaults) : undefined
    return { name, label, hint, options, ...(type === 'paragraph' && { type: 'lines' }), ...particular[key] }
  }
  const labelled = fieldsWhere(({ label }) => label).map(([name]) => name)
  // The form carries these unseen. An entry that replaces a file has the file's URL and language.
  const fixed = [
    ...['folder', 'type', 'replaces'],
    ...(typed.replaces ? ['slug', 'lang', 'translationOf'] : []),
    ...(typed.type === 'page' ? ['date'] : []),
  ]
  const apart = [
    'title',
    'content',
    'cover',
    ...fixed,
    ...(languages.length > 1 ? [] : ['lang', 'translationOf']),
  ]
  const general = labelled
    .filter((name) => !apart.includes(name))
    .sort((a, b) => rankOf(a) - rankOf(b))
    .flatMap((name) => [
      controlOf(name),
      ...(name === 'tags' ? taxonomies : []).map((taxonomy) => ({
        ...controlOf('tags'),
        ...terms(taxonomy),
        name: `terms.${taxonomy}`,
        label: taxonomy.replace(/^./, (first) => first.toUpperCase()),
      })),
    ])
  const bylines =
    people && !('author' in declared) && !taxonomies.includes('author') ? bylinesOf(typed) : undefined
  const authors =
    bylines === undefined
      ? []
      : [{ name: 'bylines', label: 'Authors', hint: 'With commas', value: bylines, ...terms('people') }]
  const hasComments = takesComments && !('comments' in declared)
  if (hasComments) general.push(commentsControl(typed['field.comments'], defaults.own?.comments))
  const isOwn = (key: string): boolean =>
    !(key === 'comments' && hasComments) &&
    !(key === 'author' && bylines !== undefined) &&
    ![...taxonomies, ...labelled, ...Object.keys(declared)].includes(key)
  const elsewhere = Object.values(site.settings.folders).flatMap((folder) =>
    Object.keys(folder['']?.fields ?? {}),
  )
  const isPlainPost = typed.type !== 'page' && !typed.folder
  const postsKeys = isPlainPost ? site.catalog.ownKeys.filter((key) => !elsewhere.includes(key)) : []
  const siteKeys = [...new Set([...Object.keys(defaults.own ?? {}), ...postsKeys])].filter(isOwn)
  const postKeys = Object.keys(typed).flatMap((name) => /^field\.(.+)/.exec(name)?.[1] ?? [])
  const ownKeys = [...new Set([...siteKeys.slice(0, MOST_OFFERED), ...postKeys])].filter(isOwn)
  return {
    title: fill(controlOf('title')),
    content: fill(controlOf('content')),
    cover: fill(controlOf('cover')),
    fixed: fixed.map((name) => ({ name, value: typed[name] ?? '' })),
    general: [...authors, ...general.map(fill)],
    declared: declaredControls(declared, typed, errors, pages),
    own: ownKeys.map((key) =>
      fill({
        name: `field.${key}`,
        label: key,
        ...(typed[`field.${key}`]?.includes('\n') && { type: 'lines' }),
      }),
    ),
    newName: fill({ name: 'newName', label: 'New field', list: 'known-keys' }),
    newValue: fill({ name: 'newValue', label: 'Its value' }),
    otherKeys: siteKeys.slice(MOST_OFFERED),
  }
}

/** What the post says comes first, then where it goes, then the rest. */
function rankOf(name: FieldName): number {
  return FIELDS[name].stored === 'fields' ? 2 : FIELDS[name].isPlacement ? 1 : 0
}

/** The first leaves it to a translation's original, and then to the folder's defaults. */
function booleanOptions(
  name: FieldName,
  typed: string | undefined,
  languages: string[],
  defaults: Keys,
): Option[] {
  const { choices: [no, yes] = ['No', 'Yes'], fromOriginal } = FIELDS[name]
  const [off, on] = [
    { value: 'false', label: no },
    { value: 'true', label: yes },
  ]
  const [usual, other] = defaults[name as KnownName] ? [on, off] : [off, on]
  if (fromOriginal && languages.length > 1)
    return [{ value: '', label: `As its original, or else ${usual.label.toLowerCase()}` }, usual, other]
  return [typed === usual.value ? usual : { ...usual, value: '' }, other]
}

/** `comments` is no built-in field, since it means something only below a `_comments.yaml`. */
function commentsControl(typed: string | undefined, inFolder: unknown): Control {
  const optionFor = (value: unknown): Option => ({
    value: String(value),
    label: closesComments(value) ? 'Closed' : 'Open',
  })
  const usual = { ...optionFor(inFolder), value: '' }
  const other = optionFor(closesComments(inFolder))
  const written = typed && typed !== other.value ? [optionFor(typed)] : []
  return { name: 'field.comments', label: 'Comments', options: [usual, other, ...written] }
}

function languageOption(tag: string, index: number): Option {
  return { value: index === 0 ? '' : tag, label: languageName(tag) }
}

/** A refusal names its fields as the API does. The writer knows them by the labels of their controls. */
export function withLabels(message: string, controls: unknown): string {
  if (typeof controls !== 'object' || controls === null) return message
  const { label, error } = controls as { label?: string; error?: FieldError }
  const own = error
    ? message.replace(`${error.field}: ${error.message}`, () => `${label}: ${error.message}`)
    : message
  return Object.values(controls).reduce<string>(withLabels, own)
}
