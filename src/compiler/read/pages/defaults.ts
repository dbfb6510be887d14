import { existsSync } from 'node:fs'
import { join, posix } from 'node:path'
import type { Settings } from '../../../core/site-data.ts'
import { assetUrl, decodeSegment, joinPath, normalizePath } from '../../../core/urls/paths.ts'
import type { BuildContext } from '../../context.ts'
import { digest, readSource, reportingMistakes } from '../../files.ts'
import { offsetOfKey } from '../formats/fields.ts'
import { TEXT_KEYS } from '../formats/front-matter.ts'
import { parseYamlRecord } from '../formats/yaml.ts'
import { isImage } from '../local-files.ts'
import { type Conventions, readPageMeta } from './meta/page-meta.ts'
import { checkedMeta } from './meta/read-meta.ts'
import { PAGES } from './page.ts'
import { languageNamed, readPageFile } from './page-file.ts'

export const DEFAULTS_FILE = /(^|\/)_defaults\.ya?ml$/

/** A `_defaults.yaml`, which is front matter for everything below it. */
export interface FolderDefaults {
  file: string
  /** The path of its folder, short of a language's. */
  path: string
  /** Set for one inside a language's folder. */
  lang?: string
  values: Record<string, unknown>
}

/** The `_defaults.yaml` files of a site, and its settings, as each page is read under them. */
export class SiteConventions {
  readonly settings: Settings
  /** The farthest first. */
  readonly #defaults: FolderDefaults[]

  constructor(context: BuildContext, settings: Settings, files: string[]) {
    this.settings = settings
    const rank = ({ path, lang, file }: FolderDefaults): number =>
      (path === '/' ? 0 : path.split('/').length) * 1000 + (lang ? 500 : 0) + file.split('/').length
    this.#defaults = files
      .flatMap((file) => readDefaults(context, file, settings) ?? [])
      .sort((a, b) => rank(a) - rank(b))
  }

  /** `file` is relative to the site. A translation in a language's folder has its original's defaults too. */
  of(file: string): Conventions {
    const { timezone, taxonomies, languages } = this.settings
    const [, first, rest] = /^([^/]*)\/(.*)$/.exec(file.slice(PAGES.length + 1)) ?? []
    const places = languageNamed(first, languages) ? [file, `${PAGES}/${rest}`] : [file]
    const defaults = this.#defaults.filter((above) =>
      places.some((place) => place.startsWith(`${posix.dirname(above.file)}/`)),
    )
    return { timezone, taxonomies, languages, defaults }
  }

  /** Changes with anything that `of` gives for this file. */
  stampOf(file: string): string {
    const { timezone, taxonomies, languages } = this.settings
    const isPlain = this.#defaults.length + taxonomies.length + languages.length === 0 && !timezone
    return isPlain ? '' : digest(JSON.stringify(this.of(file)))
  }

  /** What a stored post takes from the folder of `postsPath`. */
  ofStoredPosts(): Pick<Settings, 'postPattern' | 'postDefaults'> & { layout?: string; file: string } {
    const { postsPath, postPattern } = this.settings
    const name = joinPath(decodeSegment(postsPath), 'post.md').slice(1)
    const file = `${PAGES}/${name}`
    const meta = readPageMeta(name, {}, () => {}, this.of(file))
    const { own = {}, tags, noindex, unlisted, layout } = meta ?? {}
    const pattern = meta?.naming.permalink
      ?.replace(/(^|\/)index\.html?$/, '')
      .replace(/:folder(?![a-z])/g, () => postsPath)
    return {
      postPattern: pattern?.match(/:slug(?![a-z])/g)?.length === 1 ? normalizePath(pattern) : postPattern,
      postDefaults: { own: Object.keys(own).length > 0 ? own : undefined, tags, noindex, unlisted },
      layout,
      file,
    }
  }
}

/** What no two pages can share. */
const PARTICULAR = /^(slug|aliases|redirect_from|guid|translationKey)$/i

function readDefaults(context: BuildContext, file: string, settings: Settings): FolderDefaults | undefined {
  const source = readSource(context, file)
  // Those who know it as front matter may write the fences too.
  const yaml = source?.text.replace(/^(---|\.\.\.)[ \t]*$/gm, (fence) => ' '.repeat(fence.length)) ?? ''
  const values = source && reportingMistakes(context, source, () => parseYamlRecord(yaml, 0, TEXT_KEYS))
  if (!values) return undefined
  const refuse = (key: string, message: string, hint: string): void => {
    context.diagnostics.error('bad-front-matter', { ...source, offset: offsetOfKey(yaml, key) }, message, {
      hint,
    })
    delete values[key]
  }
  const sample = `${posix.dirname(file)}/page.md`.slice(PAGES.length + 1)
  const meta = checkedMeta(context, source, sample, values, { ...settings, defaults: [] })
  for (const [key, value] of Object.entries(values)) {
    if (PARTICULAR.test(key)) refuse(key, `No two pages can have one "${key}".`, 'Write it in the page.')
    if (key.toLowerCase() === 'permalink' && meta && typeof value === 'string' && !/:\w/.test(value))
      refuse(
        key,
        'This "permalink" would give every page the same path.',
        'Write a pattern, such as /:year/:slug.',
      )
    // A picture is named from here, and must be found from every page below.
    const beside = typeof value === 'string' && isImage(value) ? posix.join(posix.dirname(file), value) : ''
    if (beside.startsWith(`${PAGES}/`) && existsSync(join(context.root, beside)))
      values[key] = assetUrl(beside.slice(PAGES.length))
  }
  const { parent, lang } = readPageFile(sample, settings.languages)
  return { file, path: parent, lang, values }
}
