// What a reader passes to the writer. The URLs here are paths, not yet encoded.
import { parseDate } from '../../core/dates.ts'
import type { StorageOptions } from '../support/storage.ts'
import type { Notes } from './notes.ts'
import type { OwnPartials } from './syntax/calls.ts'

export type Values = Record<string, unknown>

export interface Entry {
  /** Its file in the old site. */
  source: string
  /** The line where it starts, if its file holds many entries. */
  line?: number
  /** A list shows posts, below its own text. */
  kind: 'post' | 'page' | 'list'
  url: string
  /** Why its URL is only a guess. */
  guess?: string
  /** The folder that a post belongs in, or that a list shows. A list of all posts has ''. */
  folder: string
  /** The file that gives a page its place in the sidebar: below its language's folder, with no extension. */
  place?: string
  lang?: string
  /** The same in all its translations. */
  translationKey?: string
  date?: string
  isDraft: boolean
  /** It is a draft only because nothing in the source says that it was published. */
  needsProof?: boolean
  /** Its source gives it no password and no group of readers. So it was public if the sitemap has it. */
  isForAll?: boolean
  /** Code or a layout made it, and its text is only the part of that which is fixed. */
  isCode?: boolean
  /** Its id in the old feed. */
  guid?: string
  aliases: string[]
  /** The rest of its front matter, under Selvedge's keys. */
  fields: Values
  /** Its folder's defaults, including those that it overrides. */
  inherited?: Values
  format: 'md' | 'html'
  /** Converted on demand, so that a large site is never in memory at once. */
  body(): string
  /** Its approved comments, as WordPress exports them. */
  comments?(): Partial<Record<string, string>>[]
}

export interface StaticFile {
  /** Its name in the old site. */
  source: string
  /** The path of its bytes, or the text that its template rendered. */
  from: string | { text: string }
  url: string
  /** The page that it belongs to. It is published only if that page is. */
  owner?: Entry
  /** Whether it is published only if its page links to it. */
  isOnlyLinked?: boolean
}

export interface Taxonomy {
  key: string
  /** Where its term pages were, such as `/category/[term]`. Absent if it had none. */
  pattern?: string
  urlsOf?(term: string, lang: string | undefined): string[]
  /** Where its terms were listed. */
  indexUrls?: [lang: string, url: string][]
}

export interface OldSite {
  title?: string
  description?: string
  author?: string
  origin?: string
  /** The path that the generator put before each link that started with a slash. */
  base?: string
  isDocs?: boolean
  /** Its own code made its sitemap, which is then no proof that a page was built. */
  hasOwnSitemap?: boolean
  timezone?: string
  /** Language tags. The first is the main one. */
  languages: string[]
  /** The Markdown options that the old generator had on. */
  markdown: Record<string, boolean>
  perPage: number
  menu: { name: string; url: string }[]
  entries: Entry[]
  files: StaticFile[]
  /** Files that templates made. One is published only if the sitemap names it. */
  generated: StaticFile[]
  /** By name, such as `team` or `docs/nav`. */
  data: Map<string, unknown>
  taxonomies: Taxonomy[]
  /** The names of a list's or a term's feeds below its URL: the old one, and the one here. */
  listFeeds: [old: string, name: string][]
  /** The terms' feeds that were not below the term's URL. */
  termFeeds: { url: string; key: string; term: string }[]
  /** Where a list's later pages were, if not at `page/2`. */
  laterPages: { list: string; urlOf(number: number): string }[]
  redirects: [from: string, to: string, status?: number][]
  /** The true URL for each one that a reader got wrong. */
  moved: Map<string, string>
  /** Finds a source file that a page refers to, if the old site gave it no stable URL. */
  findSource?(reference: string): string | undefined
  /** The old site's files, unless it was an export. */
  folder?: SourceFolder
}

/** The part of `OldFolder` that the writer uses. */
interface SourceFolder {
  root: string
  has(file: string): boolean
  first(...files: string[]): string | undefined
  path(file: string): string
  dayOf(file: string): string
  text(file: string): string | undefined
  document(file: string): { text: string; body: string } | undefined
}

export interface ImportOptions {
  isDryRun: boolean
  urls?: string
  permalink?: string
  uploads?: string
  downloads: boolean
  /** Where comments go. */
  storage: StorageOptions
}

/** What every step of one import shares. */
export interface Job {
  /** The new site's folder. */
  root: string
  /** A folder that is removed at the end. */
  scratch: string
  options: ImportOptions
  /** The old site's address, by its sitemap. */
  origin?: string
  notes: Notes
  partials: OwnPartials
}

export function emptySite(): OldSite {
  return {
    languages: [],
    markdown: {},
    perPage: 10,
    menu: [],
    entries: [],
    files: [],
    generated: [],
    data: new Map(),
    taxonomies: [],
    listFeeds: [],
    laterPages: [],
    termFeeds: [],
    redirects: [],
    moved: new Map(),
  }
}

/** A list that the old generator made with no file of its own. */
export function listEntry(url: string, folder: string, title?: string, lang?: string): Entry {
  const blank = { source: '', isDraft: false, aliases: [], body: () => '' }
  return { ...blank, kind: 'list', format: 'md', url, folder, lang, fields: title ? { title } : {} }
}

/** Whether anyone can read it today. */
export function isPublic({ isDraft, kind, date }: Entry, { timezone }: OldSite): boolean {
  return !isDraft && (kind !== 'post' || (parseDate(date ?? '', timezone) ?? 0) <= Date.now())
}
