// A control for each declared field, as templates/editor/declared.html shows them.

import type { Field, FieldSet } from '../../../../core/fields/field.ts'
import type { FieldError } from '../../../http/problem.ts'
import { filledRows, listStyleOf, PREFIX, type Texts } from './values.ts'

export interface Option {
  value: string
  label: string
}

/** The pages that a `page` field can name. */
export interface PageChoices {
  options: Option[]
  /** If the site has more than these, a path can be typed as well. */
  isComplete: boolean
}

/** A browser empties a typed input whose value does not fit it. Such a value gets a plain one. */
const FITS: Partial<Record<Field['type'], RegExp>> = {
  number: /^(-?\d+(\.\d+)?(e[+-]?\d+)?)?$/i,
  date: /^(\d{4}-\d\d-\d\d)?$/,
  email: /^([!-?A-~]+@[\w.-]+)?$/,
  url: /^(https?:\/\/\S+)?$/,
}

export function declaredControls(
  fields: FieldSet,
  typed: Texts,
  errors: FieldError[],
  pages: PageChoices = { options: [], isComplete: false },
): object[] {
  const errorAt = (name: string, withItems: boolean): FieldError | undefined =>
    errors.find(({ field }) => {
      const at = field.replace(/^fields\./, PREFIX)
      return at === name || (withItems && at.startsWith(`${name}.`))
    })

  const controlOf = (field: Field, name: string, fallback: string): object => {
    const { label = fallback, required } = field
    const value = typed[name] ?? ''
    const hint = required && field.type !== 'boolean' ? 'Required' : ''
    const common = { name, label, value, hint, error: errorAt(name, false) }
    const withOwn = (options: Option[]): Option[] => [
      { value: '', label: required ? 'Choose one' : 'None' },
      ...options,
      // A list that lacks the entry's value would change it in silence.
      ...(value === '' || options.some((option) => option.value === value) ? [] : [{ value, label: value }]),
    ]
    switch (field.type) {
      case 'boolean':
        return { ...common, type: 'checkbox', ticked: 'true' }
      case 'paragraph':
      case 'markdown':
        return { ...common, type: 'lines' }
      case 'choice':
        return {
          ...common,
          options: withOwn(field.of.map((one) => ({ value: String(one), label: String(one) }))),
        }
      case 'page':
        return pages.isComplete
          ? { ...common, options: withOwn(pages.options) }
          : { ...common, list: 'known-pages' }
      case 'image':
        return { ...common, list: 'uploads', isImage: true }
      case 'group':
        return { ...common, parts: setOf(field.of, `${name}.`) }
      case 'list':
        return { ...common, ...listOf(field.of, name, label, hint) }
      default: {
        const type = FITS[field.type]?.test(value) ? field.type : 'text'
        const time = { name: `${name}.time`, label: 'Time', type: 'time', value: typed[`${name}.time`] ?? '' }
        return { ...common, type, ...(field.type === 'date' && { time }) }
      }
    }
  }

  const listOf = (item: Field, name: string, label: string, hint: string): object => {
    const rows = filledRows(typed, name)
    if (item.type === 'choice') {
      const indexes = [...new Set([...item.of.keys(), ...rows])]
      const parts = indexes.map((index) => {
        const value = typed[`${name}.${index}`] ?? ''
        const ticked = String(item.of[index] ?? value)
        return { name: `${name}.${index}`, label: ticked, type: 'checkbox', ticked, value }
      })
      return { parts, error: errorAt(name, true) }
    }
    if (listStyleOf(item) === 'lines')
      return { type: 'lines', hint: `${hint && `${hint}. `}One on each line`, error: errorAt(name, true) }
    const parts = [...rows, (rows.at(-1) ?? -1) + 1].map((index, place) =>
      controlOf({ ...item, label: undefined }, `${name}.${index}`, `${item.label ?? label} ${place + 1}`),
    )
    return { parts, takesMore: true }
  }

  const setOf = (set: FieldSet, prefix: string): object[] =>
    Object.entries(set).map(([key, field]) => controlOf(field, prefix + key, labelFrom(key)))
  return setOf(fields, PREFIX)
}

/** `startsAt` and `starts_at` are "Starts at". */
export function labelFrom(key: string): string {
  return key
    .replace(/(?<=\p{Ll})\p{Lu}(?=\p{Ll})/gu, (letter) => ` ${letter.toLowerCase()}`)
    .replace(/[_-]+/g, ' ')
    .replace(/^./u, (first) => first.toUpperCase())
}

export function hasPageField(field: Field): boolean {
  if (field.type === 'group') return Object.values(field.of).some(hasPageField)
  return field.type === 'list' ? hasPageField(field.of) : field.type === 'page'
}
