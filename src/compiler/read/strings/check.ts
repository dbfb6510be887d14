import { FORM_STRING } from '../../../core/forms/messages.ts'
import type { Diagnostics } from '../../diagnostics/diagnostics.ts'
import { didYouMean } from '../../diagnostics/suggest.ts'
import { placeholdersOf, placeOfKey, type StringsFile } from './strings-file.ts'

const MAX_NAMED_KEYS = 3

/** For each key, the file that defines it, and so decides which placeholders it has. */
type Originals = Map<string, StringsFile>

/** Reports unknown keys, unknown placeholders and wrong plural forms in one file. */
export function checkPhrases(file: StringsFile, originals: Originals, diagnostics: Diagnostics): void {
  for (const [key, phrase] of file.phrases) {
    const original = originals.get(key)
    if (!original && FORM_STRING.test(key)) continue
    if (!original) {
      const hint = didYouMean(key, originals.keys())
      const message = `"${key}" is not among the first language's strings, so no template can show it.`
      diagnostics.warn('bad-string', placeOfKey(file, key), message, { hint })
      continue
    }
    const known = placeholdersOf(original.phrases.get(key) ?? '')
    for (const name of placeholdersOf(phrase).filter((used) => !known.includes(used))) {
      const message = `"${key}" has no {${name}} in ${original.source.file}, so nothing fills it.`
      diagnostics.error('bad-string', placeOfKey(file, key), message, { hint: didYouMean(name, known) })
    }
    if (typeof phrase !== 'string') checkForms(file, key, Object.keys(phrase), diagnostics)
  }
}

function checkForms(file: StringsFile, key: string, forms: string[], diagnostics: Diagnostics): void {
  const rules = new Intl.PluralRules(file.lang.split('-')[0])
  const all: string[] = rules.resolvedOptions().pluralCategories
  const warn = (problem: string, hint: string): void =>
    diagnostics.warn('bad-string', placeOfKey(file, key), `"${key}" ${problem}`, { hint })
  for (const form of forms.filter((name) => !/^\d/.test(name) && !all.includes(name)))
    warn(
      `has a form "${form}", which ${file.lang} never uses.`,
      `It has: ${all.join(', ')}. For one number, write it, as in "0:".`,
    )
  // Some forms are only for millions or fractions, which few sites count.
  const numbers = Array.from({ length: 112 }, (_, number) => number).filter(
    (number) => !forms.includes(String(number)),
  )
  for (const [form, [example]] of Map.groupBy(numbers, (number) => rules.select(number)))
    if (form !== 'other' && !forms.includes(form))
      warn(
        `has no "${form}" form, which ${file.lang} uses for ${example}.`,
        'Until it has, "other" is shown.',
      )
}

/** Warns of the keys that a language lacks: of each if they are few, or else once. `own` are that language's files. */
export function checkTranslation(own: StringsFile[], originals: Originals, diagnostics: Diagnostics): void {
  const file = own[0]?.source.file ?? ''
  const missing = [...originals].filter(([key]) => !own.some(({ phrases }) => phrases.has(key)))
  if (missing.length > MAX_NAMED_KEYS) {
    const named = missing.slice(0, MAX_NAMED_KEYS).map(([key]) => `"${key}"`)
    const sources = new Set(missing.map(([, original]) => original.source.file))
    diagnostics.warn(
      'untranslated',
      { file },
      `This file lacks ${missing.length} strings: ${named.join(', ')} and ${missing.length - named.length} more.`,
      { hint: `Copy them from ${[...sources].join(' and ')}. Until you do, they show untranslated.` },
    )
    return
  }
  for (const [key, original] of missing)
    diagnostics.warn(
      'untranslated',
      placeOfKey(original, key),
      `"${key}" is not in ${file}, so it shows in ${original.lang} there.`,
    )
}
