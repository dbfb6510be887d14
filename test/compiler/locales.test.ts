import * as fc from 'fast-check'
import { expect, test } from 'vitest'
import { alphabetOf } from '../../src/compiler/locales/alphabet.ts'
import { datePatterns, digitsOf } from '../../src/compiler/locales/date-patterns.ts'
import { thousandsOf } from '../../src/compiler/locales/index.ts'
import { dateFormats, formatDate } from '../../src/core/dates.ts'
import { comparerFor, formatNumber } from '../../src/core/languages/locale.ts'

const LOCAL = ['full', 'long', 'medium', 'short', 'month', 'day', 'time']
const LACKING = 'si is cy eu ka hy ne gl mk sq be mn km my lo zu ga mt nn'.split(' ')

test.each([
  ...'en en-GB de fr it ru pl fi ja zh ko ar-EG fa th he hi ja-u-ca-japanese'.split(' '),
  ...LACKING,
])('dates in %s come out as Intl gives them', async (lang) => {
  const patterns = datePatterns(dateFormats(), lang)
  await fc.assert(
    fc.property(fc.integer({ min: -4e12, max: 4e12 }), fc.constantFrom(...dateFormats()), (time, format) => {
      expect(formatDate(time, format, lang, patterns)).toBe(formatDate(time, format, lang))
    }),
    { seed: 5, numRuns: 200 },
  )
})

test.each(['de', ...LACKING])('%s has a pattern for every format', (lang) =>
  expect(Object.keys(datePatterns(dateFormats(), lang))).toEqual(expect.arrayContaining(LOCAL)),
)

test('another calendar has no patterns', () => expect(datePatterns(['long'], 'fa').long).toBeUndefined())

test.each([
  ['is', 'aábdðeéiíoóuúyýzþæöÁÞ1 '],
  ['cy', 'acdfghlnprtzâŵCL'],
  ['sq', 'cçdehëgjlnrstxz'],
  ['az', 'cçeəgğhxıiİIkqoöz'],
  ['nn', 'bozæøåÅ'],
  ['mk', 'гѓдѕјкќљџшaz'],
  ['kk', 'аәеёийіыьяaz'],
  ['ka', 'აბგჰaz'],
  ['hy', 'աբեքօֆaz'],
  ['ne', 'अआकखहाि'],
  ['si', 'අආකඛඤඥා'],
])('words in %s sort as Intl sorts them, by the default order alone', async (lang, letters) => {
  const compare = comparerFor(lang, alphabetOf(lang))
  const collator = new Intl.Collator(lang, { numeric: true, sensitivity: 'base' })
  const word = fc.string({ unit: fc.constantFrom(...letters), minLength: 1, maxLength: 4 })
  await fc.assert(
    fc.property(word, word, (a, b) => {
      fc.pre(collator.compare(a, b) !== 0)
      expect(Math.sign(compare(a, b))).toBe(Math.sign(collator.compare(a, b)))
    }),
    { seed: 5, numRuns: 300 },
  )
})

test.each([...'en en-IN de de-CH es pl fr ru ar-EG fa hi bn ja'.split(' '), ...LACKING])(
  'counts in %s come out as Intl gives them, with no help from it',
  (lang) => {
    const locale = { digits: digitsOf(lang), thousands: thousandsOf(lang) }
    const numbers = [0, 7, 999, 1000, 9876, 10_000, 99_999]
    expect(numbers.map((number) => formatNumber(number, 'no such language', locale))).toEqual(
      numbers.map((number) => number.toLocaleString(lang)),
    )
  },
)
