import { escapeSegment } from '../../../core/urls/paths.ts'

/** What a page's place among the pages says about it. */
export interface PageFile {
  /** The path of its folder. */
  parent: string
  /** Without a leading date. Undefined for the home page. */
  name: string | undefined
  /** As it is written at the start of the name. */
  date: string | undefined
  /** Hugo's `_index`, which is no post whatever its date. */
  isSection: boolean
  /** Jekyll's folders, which say what a file is and not where it goes. */
  isInPosts: boolean
  isInDrafts: boolean
}

const LEADING_DATE = /^(\d{4}-\d\d?-\d\d?)(?:[-_ ]+(.+))?$/

/** `file` is relative to the pages folder. */
export function readPageFile(file: string): PageFile {
  const written = file.replace(/\.\w+$/, '').split('/')
  const segments = written.filter((segment) => segment !== '_posts' && segment !== '_drafts')
  const isSection = segments.at(-1) === '_index'
  if (isSection || segments.at(-1) === 'index') segments.pop()
  const last = segments.pop()
  const [, date, name = last] = LEADING_DATE.exec(last ?? '') ?? []
  return {
    parent: `/${segments.map(escapeSegment).join('/')}`,
    name,
    date,
    isSection,
    isInPosts: written.includes('_posts'),
    isInDrafts: written.includes('_drafts'),
  }
}
