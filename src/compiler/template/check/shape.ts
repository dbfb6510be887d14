import type { Place } from '../../diagnostics/diagnostics.ts'

/** Text that the build can see, and where the author wrote it. */
export interface Constant {
  value: string
  place: Place
}

/** What the build knows about a value. Only a loader's data is `unknown`. */
export type Shape =
  | { kind: 'unknown' }
  | {
      kind: 'value'
      /** What it may be. Links and images among these are checked. */
      constants?: Constant[]
      /** What it is in every render, which decides an `if`. */
      exact?: string | number | boolean
      /** The bytes that a slot expands to. */
      size?: number
      /** Said wherever it is written out. */
      warning?: string
      /** Of one of `t`'s strings: the placeholders that it still has. */
      unfilled?: string[]
    }
  | { kind: 'list'; item: Shape }
  | { kind: 'record'; fields: Map<string, Shape>; isPrintable?: boolean; isStrings?: true }

export const UNKNOWN: Shape = { kind: 'unknown' }
export const VALUE: Shape = { kind: 'value' }

export function listOf(item: Shape): Shape {
  return { kind: 'list', item }
}

export function recordOf(fields: Record<string, Shape>): Shape & { kind: 'record' } {
  return { kind: 'record', fields: new Map(Object.entries(fields)) }
}

/** The shape that covers all of these samples of YAML data. */
export function shapeOf(samples: { value: unknown; place: Place }[]): Shape {
  const present = samples.filter(({ value }) => value !== null && value !== undefined)
  const lists = present.filter(({ value }) => Array.isArray(value))
  const records = present.filter(({ value }) => typeof value === 'object' && !Array.isArray(value))
  if (present.length === 0) return UNKNOWN
  if (lists.length === present.length) {
    return listOf(
      shapeOf(
        lists.flatMap(({ value, place }) => (value as unknown[]).map((item) => ({ value: item, place }))),
      ),
    )
  }
  // Where one post has text and another an object, it cannot be printed as it is.
  if (records.length > 0 && lists.length === 0) return { kind: 'record', fields: fieldShapes(records) }
  if (lists.length + records.length > 0) return UNKNOWN
  return {
    kind: 'value',
    constants: present.filter((sample): sample is Constant => typeof sample.value === 'string'),
  }
}

export function fieldShapes(records: { value: unknown; place: Place }[]): Map<string, Shape> {
  const samples = new Map<string, { value: unknown; place: Place }[]>()
  for (const { value: record, place } of records) {
    for (const [key, value] of Object.entries(record as object)) {
      const seen = samples.get(key) ?? []
      samples.set(key, seen)
      seen.push({ value, place })
    }
  }
  return new Map(Array.from(samples, ([key, values]) => [key, shapeOf(values)]))
}

export function isPrintable(shape: Shape): boolean {
  if (shape.kind === 'list') return isPrintable(shape.item)
  return shape.kind !== 'record' || shape.isPrintable === true
}
