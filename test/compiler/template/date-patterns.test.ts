import * as fc from 'fast-check'
import { expect, test } from 'vitest'
import { Diagnostics } from '../../../src/compiler/diagnostics/diagnostics.ts'
import { datePatterns } from '../../../src/compiler/template/emit/date-patterns.ts'
import { parseTemplate } from '../../../src/compiler/template/parse/index.ts'
import { dateFormats, formatDate } from '../../../src/core/dates.ts'

const template = parseTemplate(
  {
    file: 'a',
    text: dateFormats()
      .map((format) => `{{a | date "${format}"}}`)
      .join(''),
  },
  new Diagnostics(),
)

test.each([
  'en',
  'en-GB',
  'de',
  'fr',
  'it',
  'ru',
  'pl',
  'fi',
  'ja',
  'zh',
  'ko',
  'ar-EG',
  'fa',
  'th',
  'he',
  'hi',
  'ja-u-ca-japanese',
])('dates in %s come out as Intl gives them', (lang) => {
  const patterns = datePatterns([template], lang)
  fc.assert(
    fc.property(fc.integer({ min: -1e12, max: 4e12 }), fc.constantFrom(...dateFormats()), (time, format) => {
      expect(formatDate(time, format, lang, patterns)).toBe(formatDate(time, format, lang))
    }),
    { seed: 5, numRuns: 400 },
  )
})

test('patterns are made where they can be, and only there', () => {
  expect(Object.keys(datePatterns([template], 'de'))).toEqual(['long', 'medium', 'short', 'month', 'day'])
  expect(datePatterns([template], 'fa')).toEqual({})
})
