import type { Picture } from '../html/picture.ts'
import type { Locale } from '../languages/locale.ts'

/** What one render gives its templates. */
export interface Scope {
  /** Loader data over front matter over the globals. */
  names: Record<string, unknown>
  /** The build has checked every other name, so only on a loader's page is a missing value a mistake. */
  hasLoader: boolean
  lang: string
  timezone?: string
  locale?: Locale
  /** The site's address, with no slash at the end. */
  origin: string
  findPicture(src: string): Picture | undefined
}

export type Values = Record<string, unknown>
export type TemplateFunction = (scope: Scope, attributes: Values, slots: Values) => string

/** `path:line:column` and the text found there. The emitter passes one to every call that can fail. */
export type Where = string

export function fail(at: Where, problem: string): never {
  throw new Error(`${at} ${problem}`)
}
