// Which file a post goes in. Files that differ only by a language's suffix are one page, so a name also pairs them.
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { isoDay, offsetIn } from '../../core/dates.ts'
import type { Settings } from '../../core/site-data.ts'
import { slugify } from '../../core/urls/paths.ts'
import type { Post } from '../../server/store/posts.ts'

export class FileNames {
  readonly #folder: string
  readonly #settings: Settings
  /** The name that a page's files share, by the id or the path of the original. */
  readonly #stems = new Map<string, string>()

  constructor(folder: string, settings: Settings) {
    this.#folder = folder
    this.#settings = settings
  }

  /** Says that this file is the original, or one of its translations. The first that is told of counts. */
  note(original: string, file: string): void {
    const stem = file.replace(/\.\w+$/, '')
    const lang = this.#settings.languages.find((tag) => stem.toLowerCase().endsWith(`.${tag.toLowerCase()}`))
    if (!this.#stems.has(original)) this.#stems.set(original, lang ? stem.slice(0, -lang.length - 1) : stem)
  }

  /** Undefined if it is taken. */
  freeFileFor(post: Post): string | undefined {
    const stem = this.#stems.get(post.translationOf ?? post.id) ?? this.#newStem(post)
    const file = stem && fileIn(stem, post.lang)
    return file && !existsSync(file) ? file : undefined
  }

  /** The front matter holds the slug, so a name only has to be safe. */
  #newStem({ id, slug, date }: Post): string | undefined {
    const { timezone, languages } = this.#settings
    // A date in the name would be the post's date.
    const day = date === null ? 'draft' : isoDay(date, offsetIn(timezone, date))
    const stem = join(this.#folder, `${day}-${slugify(Array.from(slug).slice(0, 50).join(''))}`)
    return [stem, `${stem}-${id}`].find(
      (name) => ![null, ...languages].some((lang) => existsSync(fileIn(name, lang))),
    )
  }
}

function fileIn(stem: string, lang: string | null): string {
  return lang === null ? `${stem}.md` : `${stem}.${lang}.md`
}
