import { FIELD_TYPES, type Field, type FieldPath, type FieldSet, isRecord, type Problem } from './field.ts'
import { toBoolean, toNumber } from './scalars.ts'

export type DeclarationProblem = Problem<'bad-name' | 'unknown-type' | 'unknown-option' | 'bad-option'>

const OPTIONS = ['type', 'required', 'label', 'min', 'max', 'of', 'pagesOnly']
const WITH_LIMITS = ['text', 'paragraph', 'markdown', 'email', 'url', 'number', 'list']

/** What other tools call our types. */
const OTHER_NAMES = new Map(
  Object.entries({
    text: 'string str',
    paragraph: 'textarea',
    number: 'int integer float decimal',
    boolean: 'bool checkbox',
    date: 'datetime',
    choice: 'enum select',
    list: 'array',
    group: 'object map',
  }).flatMap(([ours, theirs]) => theirs.split(' ').map((name) => [name, ours])),
)

/** Reads parsed declarations. A field with a mistake is kept as far as it can be read. */
export function readFields(declared: Record<string, unknown>): {
  fields: FieldSet
  problems: DeclarationProblem[]
} {
  const problems: DeclarationProblem[] = []
  return { fields: readSet(declared, [], problems), problems }
}

function readSet(declared: Record<string, unknown>, at: FieldPath, problems: DeclarationProblem[]): FieldSet {
  const fields: FieldSet = {}
  for (const [key, written] of Object.entries(declared)) {
    const path = [...at, key]
    if (key in Object.prototype) {
      problems.push({ code: 'bad-name', path, message: 'cannot be the name of a field', hint: 'Rename it.' })
      continue
    }
    const field = readField(written, path, problems)
    if (field) fields[key] = field
  }
  return fields
}

function readField(written: unknown, path: FieldPath, problems: DeclarationProblem[]): Field | undefined {
  const options = isRecord(written) ? written : { type: written }
  const type = FIELD_TYPES.find((name) => name === String(options.type).trim().toLowerCase())
  if (!type || typeof options.type !== 'string') {
    problems.push(
      typeProblem(options.type, isRecord(written) && 'type' in written ? [...path, 'type'] : path),
    )
    return undefined
  }
  const refuse = (option: string, message: string, hint: string): undefined => {
    const at = option in options ? [...path, option] : path
    problems.push({ code: 'bad-option', path: at, message, hint, given: options[option] })
  }
  const read = <T>(
    option: string,
    convert: (value: unknown) => T | undefined,
    example: string,
    kind: string,
  ) =>
    options[option] === undefined
      ? undefined
      : (convert(options[option]) ?? refuse(option, `must be ${kind}`, `Write "${option}: ${example}".`))

  for (const option of Object.keys(options).filter((key) => !OPTIONS.includes(key)))
    problems.push(optionProblem(option, [...path, option]))
  const toLabel = (value: unknown): string | undefined =>
    typeof value === 'object' ? undefined : String(value)
  const common = {
    label: read('label', toLabel, 'Kind of event', 'text'),
    required: read('required', toBoolean, 'true', 'true or false'),
    pagesOnly: read('pagesOnly', toBoolean, 'true', 'true or false'),
    min: read('min', toNumber, '1', 'a number'),
    max: read('max', toNumber, '100', 'a number'),
  }
  if (common.pagesOnly && common.required)
    common.pagesOnly = refuse(
      'pagesOnly',
      'would hide a field that posts require',
      'Remove it, or "required".',
    )
  for (const limit of ['min', 'max'] as const)
    if (common[limit] !== undefined && !WITH_LIMITS.includes(type))
      common[limit] = refuse(limit, `has no meaning for the type ${type}`, 'Remove it.')
  if (common.min !== undefined && common.max !== undefined && common.min > common.max)
    common.max = refuse('max', 'is less than "min"', 'Swap the two.')

  const { of } = options
  switch (type) {
    case 'choice':
      if (Array.isArray(of) && of.length > 0 && of.every((option) => typeof option !== 'object'))
        return {
          type,
          ...common,
          of: of.map((option) => (typeof option === 'number' ? option : String(option))),
        }
      return refuse('of', 'needs a list of choices', 'Write { type: choice, of: [talk, workshop] }.')
    case 'list': {
      const item = readField(of ?? 'text', [...path, 'of'], problems)
      return item && { type, ...common, of: item }
    }
    case 'group':
      if (isRecord(of)) return { type, ...common, of: readSet(of, [...path, 'of'], problems) }
      return refuse('of', 'needs the fields of the group', 'Write { type: group, of: { name: text } }.')
    default:
      if (of !== undefined)
        refuse('of', `has no meaning for the type ${type}`, 'Use the type choice or list.')
      return { type, ...common }
  }
}

function typeProblem(given: unknown, path: FieldPath): DeclarationProblem {
  const code = 'unknown-type'
  if (Array.isArray(given)) {
    const hint = 'Write { type: choice, of: [talk, workshop] } or { type: list, of: text }.'
    return { code, path, message: 'needs a type', hint }
  }
  if (typeof given !== 'string') return { code, path, message: 'needs a type', hint: 'Write { type: text }.' }
  const ours = OTHER_NAMES.get(given.toLowerCase())
  const message = `must name a type, and "${given}" is none`
  return { code, path, message, given, allowed: FIELD_TYPES, hint: ours && `Write "${ours}".` }
}

const OPTION_HINTS = new Map([
  ['default', 'Give defaults in _defaults.yaml.'],
  ...['options', 'choices', 'values', 'items', 'fields'].map((name) => [name, 'Write "of".'] as const),
])

function optionProblem(given: string, path: FieldPath): DeclarationProblem {
  const message = 'is not an option of a field'
  return { code: 'unknown-option', path, message, given, allowed: OPTIONS, hint: OPTION_HINTS.get(given) }
}
