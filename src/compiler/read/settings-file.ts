import { existsSync } from 'node:fs'
import { join } from 'node:path'
import type { BuildContext } from '../context.ts'
import type { Place } from '../diagnostics/diagnostics.ts'
import { nearest } from '../diagnostics/suggest.ts'
import { readSource, reportingMistakes } from '../files.ts'
import { offsetOfKey } from './formats/fields.ts'
import { parseYamlRecord } from './formats/yaml.ts'
import { CONFIG_KEYS, type Config, readConfig } from './settings.ts'

const FILE = 'templates/site.yaml'

const PATTERN_HINT = 'Write "permalink: /:year/:month/:slug" in a _defaults.yaml in the folder of the posts.'

/** Other generators' settings, in lower case, and what to write here. */
const FOREIGN_KEYS = new Map([
  ['permalink', PATTERN_HINT],
  ['permalinks', PATTERN_HINT],
  ['paginate', 'Write "paginate: 10" in the front matter of the page that lists the posts.'],
  ['baseurl', 'Write "url: https://example.com". A site lives at the root of its host.'],
  ['languagecode', 'Write "lang: en".'],
  ['uglyurls', PATTERN_HINT],
])

export interface LoadedConfig extends Config {
  /** False if the file could not be read, so that what it lacks is no further mistake. */
  isWhole: boolean
  placeOf(key?: string): Place
}

export function loadConfig(context: BuildContext): LoadedConfig {
  const { root, diagnostics } = context
  for (const file of ['templates/site.yml', 'site.yaml']) {
    if (existsSync(join(root, file)))
      diagnostics.warn('unread-file', { file }, 'This file is not read.', { hint: `Settings go in ${FILE}.` })
  }
  const source = existsSync(join(root, FILE)) ? readSource(context, FILE) : { file: FILE, text: '' }
  const values =
    source &&
    reportingMistakes(context, source, () =>
      parseYamlRecord(source.text, 0, ['title', 'description', 'author']),
    )
  const placeOf = (key?: string): Place => ({
    file: FILE,
    text: source?.text,
    offset: key === undefined ? undefined : offsetOfKey(source?.text ?? '', key),
  })

  for (const [section, known] of Object.entries(CONFIG_KEYS)) {
    const given = section === '' ? values : values?.[section]
    for (const key of Object.keys(typeof given === 'object' ? (given ?? {}) : {})) {
      if (known.includes(key)) continue
      const instead = section === '' ? FOREIGN_KEYS.get(key.toLowerCase()) : undefined
      if (instead) {
        diagnostics.warn('unknown-setting', placeOf(key), `"${key}" is not a setting.`, { hint: instead })
        continue
      }
      // Keys of the author's own are welcome at the top, so only a near miss is worth a word there.
      const match = nearest(key, known, section === '' && key.length < 7 ? 1 : 2)
      if (match)
        diagnostics.warn('unknown-setting', placeOf(key), `"${key}" is not a setting.`, {
          hint: `Did you mean "${match}"?`,
        })
      else if (section)
        diagnostics.warn('unknown-setting', placeOf(key), `"${key}" is not a setting.`, {
          hint: `"${section}" has: ${known.join(', ')}.`,
        })
    }
  }
  const config = readConfig(
    values ?? {},
    (key, message, hint) => diagnostics.error('bad-setting', placeOf(key), message, { hint }),
    (key, message, hint) => diagnostics.warn('bad-setting', placeOf(key), message, { hint }),
  )
  return { ...config, isWhole: values !== undefined, placeOf }
}
