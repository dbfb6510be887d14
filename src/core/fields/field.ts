// One vocabulary for the keys of an entry, wherever its values come from.

export const FIELD_TYPES = [
  'text',
  'paragraph',
  'markdown',
  'number',
  'boolean',
  'date',
  'email',
  'url',
  'image',
  'page',
  'choice',
  'list',
  'group',
] as const

export type FieldType = (typeof FIELD_TYPES)[number]

interface Common {
  label?: string
  required?: boolean
  /** The editor offers it on pages, and not on posts. */
  pagesOnly?: boolean
  /** Of a number its value, of a list its items, and of text its characters. */
  min?: number
  max?: number
}

/** Plain data, so that a bundle can carry it. */
export type Field = Common &
  (
    | { type: Exclude<FieldType, 'choice' | 'list' | 'group'> }
    | { type: 'choice'; of: (string | number)[] }
    | { type: 'list'; of: Field }
    | { type: 'group'; of: FieldSet }
  )

/** By key, in the order that they were declared. */
export type FieldSet = Record<string, Field>

/** Keys, and indexes into lists. */
export type FieldPath = (string | number)[]

export interface Problem<Code extends string> {
  code: Code
  path: FieldPath
  /** In English, to follow the field's name: "must be a number". */
  message: string
  hint?: string
  /** The value that was refused. */
  given?: unknown
  /** What may stand in its place, where that is a list of words. */
  allowed?: readonly string[]
}

/** As in `speakers.0.name`. */
export function pathName(path: FieldPath): string {
  return path.join('.')
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}
