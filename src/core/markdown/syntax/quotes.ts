/** A language's quotation marks: opening and closing, then the same for a quotation inside one. */
const MARKS: [marks: string | string[], languages: string][] = [
  ['„“‚‘', 'de cs sk sl is et lt bg ka'],
  ['«»‹›', 'de-ch fr-ch it-ch fa'],
  [['«\u202f', '\u202f»', '“', '”'], 'fr'],
  ['«»“”', 'es it ca el pt-pt'],
  ['«»„“', 'ru uk be'],
  ['«»‘’', 'no nb nn'],
  ['„”«»', 'pl ro'],
  ['„”»«', 'hu'],
  ['„“‘’', 'hr sr'],
  ['””’’', 'sv fi he'],
  ['”“’‘', 'ar ur'],
  ['「」『』', 'ja zh-tw zh-hk zh-hant'],
]

export function quotesOf(lang: string): string | string[] {
  const [language = '', region] = lang.toLowerCase().split('-')
  const marksOf = (tag: string): string | string[] | undefined =>
    MARKS.find(([, languages]) => languages.split(' ').includes(tag))?.[0]
  return marksOf(`${language}-${region}`) ?? marksOf(language) ?? '“”‘’'
}
