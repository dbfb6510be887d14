import type { Post, PostFields } from '../store/posts.ts'
import type { Form } from './form.ts'

const NAMES = ['id', 'revision', 'title', 'content', 'summary', 'tags', 'date', 'slug'] as const

/** The editor's fields as they were typed, valid or not. `id` is empty for a new post. */
export type Typed = Record<(typeof NAMES)[number], string>

export function typedFrom(fields: Record<string, string>): Typed {
  const typed = Object.fromEntries(NAMES.map((name) => [name, fields[name] ?? ''])) as Typed
  return { ...typed, id: /^[\da-f]+$/.test(typed.id) ? typed.id : '' }
}

/** The text of a form that came from the editor, perhaps by way of the login page. */
export function typedIn(form: Form | undefined): Typed | undefined {
  return form?.fields.content === undefined ? undefined : typedFrom(form.fields)
}

export function typedOf(
  { id, revision }: Post,
  { title, content, summary, tags, date, slug }: PostFields,
): Typed {
  return {
    id,
    revision: String(revision),
    title,
    content,
    summary: summary ?? '',
    tags: tags.join(', '),
    date: toDateField(date),
    slug,
  }
}

function toDateField(date: number | null): string {
  return date === null ? '' : new Date(date).toISOString().slice(0, 16)
}

/** As the API would get it. The fields are coarser than what is stored, so one that was not touched is left out. */
export function toInput(typed: Typed, draft: boolean, stored?: Post): object {
  const shown = stored && typedOf(stored, stored)
  const tags = typed.tags
    .split(',')
    .map((tag) => tag.trim())
    .filter(Boolean)
  return {
    title: typed.title,
    content: typed.content,
    summary: typed.summary,
    slug: typed.slug.trim() || null,
    draft,
    ...(typed.tags !== shown?.tags && { tags }),
    ...(typed.date !== shown?.date && { date: typed.date || (draft ? null : new Date().toISOString()) }),
  }
}
