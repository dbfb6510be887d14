import { parseDate } from '../../core/dates.ts'
import type { Settings } from '../../core/site-data.ts'
import { slugify } from '../../core/urls/paths.ts'
import type { PostFields } from '../store/posts.ts'
import { MAX_SLUG_LENGTH, type PostInput } from './input.ts'
import { checkTerms } from './own-fields.ts'
import { languageOf } from './translations.ts'

export function blankPost(id: string, { title = '' }: PostInput): PostFields {
  return {
    title: '',
    content: '',
    slug: slugFrom(title) || id,
    date: null,
    summary: null,
    tags: [],
    draft: false,
    cover: null,
    fields: {},
    lang: null,
    translationOf: null,
  }
}

/** One that the author could have given. An emoji goes whole, with the marks that belong to it and cannot be seen. */
function slugFrom(title: string): string {
  const start = Array.from(title).slice(0, 80).join('')
  return slugify(start.replace(/(?<![\p{L}\p{M}])\p{M}+|\p{Variation_Selector}/gu, ''))
    .normalize('NFC')
    .slice(0, MAX_SLUG_LENGTH)
    .replace(/[\p{Surrogate}-]+$/u, '')
}

/** A post keeps its slug and its date unless it is given new ones, so an edit never moves it by accident. */
export function merge(post: PostFields, input: PostInput, settings: Settings): PostFields {
  const { summary = post.summary, tags = post.tags, cover = post.cover, fields = post.fields } = input
  const { lang = post.lang, translationOf = post.translationOf } = input
  const draft = input.draft ?? post.draft
  const date = input.date ? parseDate(input.date, settings.timezone) : undefined
  if (input.fields) checkTerms(input.fields, settings.taxonomies)
  // A post in a language that the site has dropped can still be edited.
  const isKept = lang === null || (lang === post.lang && lang !== settings.lang)
  return {
    title: input.title ?? post.title,
    content: input.content ?? post.content,
    slug: input.slug ?? post.slug,
    date: date ?? (input.date === null && draft ? null : post.date),
    summary,
    tags: tags ?? [],
    draft,
    cover,
    fields: fields ?? {},
    lang: isKept ? lang : languageOf(lang, settings),
    translationOf,
  }
}
