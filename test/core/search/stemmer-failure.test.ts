import { stemmer } from '@orama/stemmers/bulgarian'
import { expect, test } from 'vitest'
import { Tokenizer } from '../../../src/core/search/tokenizer.ts'

test('a word that the stemmer throws on is still a term', () => {
  expect(new Tokenizer(stemmer).termOf('предварителен')).toMatch(/^предварител/)
})
