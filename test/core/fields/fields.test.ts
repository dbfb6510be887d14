import * as fc from 'fast-check'
import { expect, test } from 'vitest'
import { checkValues } from '../../../src/core/fields/check.ts'
import { readFields } from '../../../src/core/fields/declare.ts'
import { FIELD_TYPES } from '../../../src/core/fields/field.ts'

function check(declared, value) {
  const { fields, problems } = readFields({ a: declared })
  expect(problems).toEqual([])
  return checkValues(fields, { a: value })
}

const KIND = { type: 'choice', of: ['talk', 'Q, A', 3] }
const PEOPLE = {
  type: 'list',
  of: { type: 'group', of: { name: { type: 'text', required: true }, age: 'number' } },
}

test.each([
  ['text', 1984, '1984'],
  ['text', ' Tea\n', 'Tea'],
  ['text', ' ', null],
  ['paragraph', 'a\r\nb', 'a\nb'],
  ['number', '12.50', 12.5],
  ['number', '12,5', 12.5],
  ['number', '１２', 12],
  [{ type: 'number', required: true, min: 0 }, '0', 0],
  [{ type: 'boolean', required: true }, 'No', false],
  ['boolean', 'on', true],
  ['date', 'March 1, 2026', '2026-03-01'],
  ['date', '2026-03-01T14:05', '2026-03-01T14:05:00'],
  ['date', '2026-03-01 14:05 -0330', '2026-03-01T14:05:00-03:30'],
  ['date', '2026-03-01 14:05 +00:00', '2026-03-01T14:05:00Z'],
  ['email', "o'hara+x@bücher.example", "o'hara+x@bücher.example"],
  ['url', 'https://example.com/a?b', 'https://example.com/a?b'],
  ['image', './My tea.JPG', './My tea.JPG'],
  ['page', '/about#us', '/about#us'],
  [KIND, 'Talk ', 'talk'],
  [KIND, '3', 3],
  [{ type: 'list', of: KIND }, 'Q, A', ['Q, A']],
  ['list', 'Ada, Grace,', ['Ada', 'Grace']],
  ['list', 'Lovelace, Ada\r\nHopper, Grace', ['Lovelace, Ada', 'Hopper, Grace']],
  [{ type: 'list', of: 'number' }, 4, [4]],
  [PEOPLE, { name: 'Ada', age: '36', other: 1 }, [{ name: 'Ada', age: 36, other: 1 }]],
  [{ type: 'text', max: 2 }, '🍵🍵', '🍵🍵'],
])('%j takes %j as %j', (declared, given, value) => {
  expect(check(declared, given)).toEqual({ values: { a: value }, problems: [] })
})

test.each([
  ['text', 'a\nb', 'type'],
  ['text', ['a'], 'type'],
  ['paragraph', 'a\0', 'type'],
  ...['1,234', '12 kg', '0x10', 'NaN', '1e999', '12345678901234567890', true].map((given) => [
    'number',
    given,
    'type',
  ]),
  ['boolean', 'ture', 'type'],
  ...['01/02/2026', '2026-02-30', 45000].map((given) => ['date', given, 'type']),
  ...['ada', 'a@b', 'a@b.org, c@d.org'].map((given) => ['email', given, 'type']),
  ...['example.com', 'javascript:alert(1)'].map((given) => ['url', given, 'type']),
  ...['about', '//example.com'].map((given) => ['page', given, 'type']),
  ['image', 'notes.pdf', 'type'],
  [KIND, 'tlak', 'choice'],
  ...[undefined, null, ''].map((given) => [{ type: 'text', required: true }, given, 'required']),
  [{ type: 'list', required: true }, [], 'required'],
  [{ type: 'number', min: 0 }, -1, 'min'],
  [{ type: 'text', max: 2 }, 'abc', 'max'],
  [{ type: 'list', min: 2 }, 'a', 'min'],
])('%j refuses %j', (declared, given, code) => {
  expect(check(declared, given).problems).toMatchObject([
    { code, path: ['a'], given, hint: expect.any(String) },
  ])
})

test('every problem is found, each with its path', () => {
  expect(check(PEOPLE, [{ name: 'Ada' }, { age: 'old' }, 'Grace']).problems).toMatchObject([
    { code: 'required', path: ['a', 1, 'name'] },
    { code: 'type', path: ['a', 1, 'age'] },
    { code: 'type', path: ['a', 2] },
  ])
})

test.each([
  [{ a: 'nubmer' }, 'unknown-type', 'a'],
  [{ a: { type: 'string' } }, 'unknown-type', 'a.type'],
  [{ a: null }, 'unknown-type', 'a'],
  [{ a: ['text'] }, 'unknown-type', 'a'],
  [{ a: { type: 'text', requierd: true } }, 'unknown-option', 'a.requierd'],
  [{ a: { type: 'text', required: 'maybe' } }, 'bad-option', 'a.required'],
  [{ a: { type: 'date', min: 1 } }, 'bad-option', 'a.min'],
  [{ a: { type: 'number', min: 2, max: 1 } }, 'bad-option', 'a.max'],
  [{ a: { type: 'text', required: true, pagesOnly: true } }, 'bad-option', 'a.pagesOnly'],
  [{ a: 'choice' }, 'bad-option', 'a'],
  [{ a: { type: 'group', of: { b: { type: 'list', of: 'txet' } } } }, 'unknown-type', 'a.of.b.of'],
  [{ constructor: 'text' }, 'bad-name', 'constructor'],
])('the declaration %j is refused', (declared, code, path) => {
  expect(readFields(declared).problems).toMatchObject([{ code, path: path.split('.') }])
})

test('any JSON is answered, and a converted value passes again unchanged', () => {
  const declared = fc.constantFrom(...FIELD_TYPES.slice(0, -3), 'list', KIND, PEOPLE)
  const value = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.date({ noInvalidDate: true }).map((date) => date.toJSON()),
  )
  fc.assert(
    fc.property(declared, value, (field, given) => {
      readFields({ a: given })
      const first = check(field, given)
      if (first.problems.length === 0) expect(check(field, first.values.a)).toEqual(first)
    }),
    { seed: 23, numRuns: 1000 },
  )
})
