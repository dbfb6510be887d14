import { offsetIn, wallClock } from '../../../core/dates.ts'
import { COLUMNS, type PostFields, postDefaultsOf } from '../../../core/entries/stored.ts'
import type { FieldSet } from '../../../core/fields/field.ts'
import { toBoolean } from '../../../core/fields/scalars.ts'
import { COMMA, COMMAS } from '../../../core/languages/commas.ts'
import { termsOf } from '../../../core/posts/lists.ts'
import type { SiteData } from '../../../core/site-data.ts'
import { Refusal } from '../../http/problem.ts'
import { declaredFieldsOf } from '../../publishing/declared-fields.ts'
import type { Form } from '../form.ts'
import { PREFIX, readDeclared, type Texts, textsOf } from './declared/values.ts'

const NAMES = ['id', 'revision', 'title', 'content', 'summary', 'tags', 'date', 'slug'] as const
/** Hidden fields that say where a new entry goes. */
const PLACE = ['folder', 'type', 'replaces'] as const
/** A form may lack the other columns and the own fields, and then the post keeps what it has. */
const OPTIONAL_COLUMNS = COLUMNS.flatMap(([name, { label }]) =>
  label && ![...NAMES, ...PLACE].some((other) => other === name) ? name : [],
)
const OPTIONAL = new RegExp(
  `^(${[...OPTIONAL_COLUMNS, ...PLACE].join('|')}|newName|newValue|(field|terms|value)\\..+)$`,
)

/** The editor's fields as they were typed, valid or not. `id` is empty for a new post. */
export type FormValues = Record<(typeof NAMES)[number], string> & Partial<Record<string, string>>

export function readFormValues({ bylines, ...fields }: Record<string, string>): FormValues {
  // On a site with people, `author` has a control that takes names with commas.
  if (bylines !== undefined) {
    const authors = splitTerms(bylines)
    fields['field.author'] = writeValue(authors.length > 1 ? authors : (authors[0] ?? ''))
  }
  const names = [...NAMES, ...Object.keys(fields).filter((name) => OPTIONAL.test(name))]
  const typed = Object.fromEntries(names.map((name) => [name, fields[name] ?? ''])) as FormValues
  // The title's field wraps, and so can take a line break.
  const title = typed.title.replaceAll('\n', ' ')
  return { ...typed, title, id: /^[\da-f]+$/.test(typed.id) ? typed.id : '' }
}

/** The text of a form that came from the editor, perhaps by way of the login page. */
export function formValuesIn(form: Form | undefined): FormValues | undefined {
  return form?.fields.content === undefined ? undefined : readFormValues(form.fields)
}

type Place = Pick<PostFields, 'folder' | 'lang' | 'type'>

export function placeOf({ folder, lang, type }: FormValues): Place {
  return { folder: folder || null, lang: lang || null, type: type === 'page' ? 'page' : 'post' }
}

/** The declared fields, apart from those that have a control on every entry. */
export function declaredIn(site: SiteData, place: Place): FieldSet {
  const builtIn = [
    'title',
    'content',
    'summary',
    'tags',
    'date',
    'slug',
    'cover',
    'draft',
    'unlisted',
    'noindex',
  ]
  const declared = Object.entries(declaredFieldsOf(site, place) ?? {})
  return Object.fromEntries(
    declared.filter(
      ([key, { pagesOnly }]) =>
        ![...builtIn, ...site.settings.taxonomies].includes(key) && (!pagesOnly || place.type === 'page'),
    ),
  )
}

/** A box is ticked if the folder's defaults say so, since it cannot be left empty. */
function declaredTexts(site: SiteData, place: Place, values: PostFields['fields']): Texts {
  const fields = declaredIn(site, place)
  const defaults = Object.entries(postDefaultsOf(site.settings, place.lang, place.folder).own ?? {})
  const ticks = Object.fromEntries(defaults.filter(([key]) => fields[key]?.type === 'boolean'))
  return textsOf(fields, { ...ticks, ...values }, site.settings.timezone)
}

export function formValuesOf(
  { id, revision }: { id: string; revision: number | string },
  post: PostFields,
  site: SiteData,
): FormValues {
  const { timezone, taxonomies } = site.settings
  const declared = declaredIn(site, post)
  const own = Object.entries(post.fields)
    .filter(([key]) => !Object.hasOwn(declared, key))
    .map(([key, value]) =>
      taxonomies.includes(key)
        ? [`terms.${key}`, termsOf({ own: post.fields }, key).map(writeTerm).join(', ')]
        : [`field.${key}`, writeValue(value)],
    )
  return {
    id,
    revision: String(revision),
    title: post.title,
    // As a browser sends them back.
    content: post.content.replace(/\r\n?/g, '\n'),
    summary: post.summary ?? '',
    tags: post.tags.map(writeTerm).join(', '),
    date: post.date === null || post.type === 'page' ? '' : toDateField(post.date, timezone),
    slug: post.slug,
    folder: post.folder ?? '',
    type: post.type === 'page' ? 'page' : '',
    replaces: post.replaces ?? '',
    ...Object.fromEntries(OPTIONAL_COLUMNS.map((name) => [name, post[name] ?? ''])),
    ...Object.fromEntries(own),
    ...declaredTexts(site, post, post.fields),
  }
}

function toDateField(time: number, zone: string | undefined): string {
  return wallClock({ time, offset: offsetIn(zone, time) })
    .toISOString()
    .slice(0, 16)
}

/**
 * As the API would get it. `base` is the entry or the file that is being edited. The form is coarser than that, so a
 * field that was not touched is left out.
 */
export function toInput(typed: FormValues, draft: boolean, site: SiteData, base?: PostFields): object {
  const shown = base && formValuesOf(typed, base, site)
  const isTouched = (name: string): boolean => typed[name] !== shown?.[name]
  // The file decides where an entry that replaces it is.
  const fixed = base?.replaces ? ['slug', 'lang', 'translationOf'] : []
  const changed = [...OPTIONAL_COLUMNS, ...(base ? [] : PLACE)].filter(
    (name) => typed[name] !== undefined && typed[name] !== (shown?.[name] ?? '') && !fixed.includes(name),
  )
  // To empty a date and publish means now. A post that never had one may take its original's.
  const date = typed.date || (draft || !shown ? null : new Date().toISOString())
  const fields = typed.newName === undefined ? undefined : ownFields(typed, shown, site, base)
  return {
    ...Object.fromEntries(
      ['title', 'content', 'summary'].filter(isTouched).map((name) => [name, typed[name]]),
    ),
    ...(!fixed.includes('slug') && { slug: typed.slug.trim() || null }),
    draft,
    ...(isTouched('tags') && { tags: splitTerms(typed.tags) }),
    ...(isTouched('date') && typed.type !== 'page' && { date }),
    ...Object.fromEntries(changed.map((name) => [name, typed[name]?.trim() || null])),
    ...(fields && JSON.stringify(fields) !== JSON.stringify(base?.fields) && { fields }),
  }
}

function ownFields(typed: FormValues, shown: Texts | undefined, site: SiteData, base?: PostFields): object {
  // Undefined until the form gives it a value. The keys keep their order.
  const fields = new Map<string, unknown>(Object.keys(base?.fields ?? {}).map((key) => [key, undefined]))
  const place = base ?? placeOf(typed)
  const shownDeclared = shown ?? declaredTexts(site, place, {})
  for (const [key, field] of Object.entries(declaredIn(site, place)))
    fields.set(key, readDeclared(field, PREFIX + key, typed, shownDeclared, base?.fields[key]))
  for (const [name, text = ''] of Object.entries(typed)) {
    const [, kind, key] = /^(field|terms)\.(.+)$/.exec(name) ?? []
    if (key === undefined) continue
    if (text === shown?.[name]) fields.set(key, base?.fields[key])
    else if (text.trim() !== '') fields.set(key, kind === 'terms' ? splitTerms(text) : readValue(text))
  }
  const [key, text] = [typed.newName?.trim(), typed.newValue?.trim()]
  if (key && text) fields.set(key, readValue(text))
  else if (key || text) {
    const [field, message] = key ? ['newValue', 'must not be empty'] : ['newName', 'must not be empty']
    throw new Refusal(422, 'A new field needs a name and a value.', { errors: [{ field, message }] })
  }
  return Object.fromEntries([...fields].filter(([, value]) => value !== undefined))
}

const TERM = new RegExp(`"((?:[^"]|"")*)"\\s*(?![^${COMMAS}])|[^${COMMAS}\\s][^${COMMAS}]*`, 'g')

/** Terms are parted by the commas that part a file's. In quotes a term may hold those, and a quote written twice. */
function splitTerms(text: string): string[] {
  return Array.from(text.matchAll(TERM), ([plain, quoted]) =>
    (quoted?.replaceAll('""', '"') ?? plain).trim(),
  ).filter(Boolean)
}

/** What the control for authors shows. Undefined if `author` holds more than names, and so needs the plain control. */
export function bylinesOf(typed: FormValues): string | undefined {
  const authors = [readValue(typed['field.author'] ?? '')].flat()
  return authors.every((name) => typeof name === 'string') ? authors.map(writeTerm).join(', ') : undefined
}

export function writeTerm(term: string): string {
  return term.startsWith('"') || COMMA.test(term) ? `"${term.replaceAll('"', '""')}"` : term
}

/**
 * A value is text, unless it reads as JSON or as a yes or a no. To a template, the text "no" would be true.
 * A number is one only if it comes back the same, as `1.10` does not.
 */
function readValue(text: string): unknown {
  if (/^(yes|no|on|off|true|false)$/i.test(text.trim())) return toBoolean(text)
  try {
    const value = JSON.parse(text)
    return typeof value === 'number' && String(value) !== text.trim() ? text.trim() : value
  } catch {
    return text.trim()
  }
}

function writeValue(value: unknown): string {
  return typeof value === 'string' && readValue(value) === value ? value : JSON.stringify(value)
}
