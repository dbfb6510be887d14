import * as v from 'valibot'
import { DATE_FORMS, parseDate } from '../../core/dates.ts'
import { distinctTags } from '../../core/posts/tags.ts'
import { CURSOR } from '../store/posts.ts'
import { OwnFields } from './own-fields.ts'

const MAX_CONTENT_LENGTH = 200_000
export const MAX_SLUG_LENGTH = 120
export const MAX_JSON_BYTES = 1024 * 1024

const ONE_LINE = /^[^\p{Cc}]*$/u

function line(most: number): v.GenericSchema<string, string> {
  return v.pipe(
    v.string('must be text'),
    v.maxLength(most, `must be ${most} characters at most`),
    v.transform((text) => text.toWellFormed().trim()),
    v.check((text) => ONE_LINE.test(text), 'must be one line'),
  )
}

function filledLine(most: number): v.GenericSchema<string, string> {
  return v.pipe(
    line(most),
    v.check((text) => text !== '', 'must not be empty'),
  )
}

const fields = {
  title: filledLine(300),
  content: v.pipe(
    v.string('must be text'),
    v.description('Markdown. Raw HTML shows as text.'),
    v.maxLength(MAX_CONTENT_LENGTH, `must be ${MAX_CONTENT_LENGTH} characters at most`),
    v.transform((text) => text.toWellFormed().replaceAll('\0', '\ufffd')),
  ),
  slug: v.nullish(
    v.pipe(
      filledLine(MAX_SLUG_LENGTH),
      v.description('The last segment of the URL. Made from the title unless given.'),
      v.transform((text) => text.normalize('NFC')),
      v.check(
        (text) => /^[\p{L}\p{N}][\p{L}\p{M}\p{N}._-]*$/u.test(text),
        'must be letters and digits, with - _ or . between them',
      ),
    ),
  ),
  date: v.nullish(
    v.pipe(
      v.string('must be text'),
      v.description(
        "Such as 2026-03-01T14:05:00Z, and in the site's timezone, or UTC, if it has no zone. A future date schedules the post.",
      ),
      v.maxLength(64, 'must be a date'),
      v.check((text) => parseDate(text) !== undefined, `must be a real date. ${DATE_FORMS.slice(0, -1)}`),
    ),
  ),
  summary: v.nullish(
    v.pipe(
      v.string('must be text'),
      v.maxLength(1000, 'must be 1000 characters at most'),
      v.transform((text) => text.toWellFormed().trim() || null),
    ),
  ),
  tags: v.nullish(
    v.pipe(
      v.array(filledLine(100), 'must be a list of words'),
      v.maxLength(20, 'must be 20 at most'),
      v.transform(distinctTags),
    ),
  ),
  draft: v.nullish(v.boolean('must be true or false')),
  cover: v.nullish(
    v.pipe(
      line(2000),
      v.description('An image, by its path or its http(s) URL.'),
      v.check(
        (text) => /^($|\/(?![/\\]))/.test(text) || (/^https?:\/\//i.test(text) && URL.canParse(text)),
        'must be a path such as /media/pier.jpg, or an http(s) URL',
      ),
      v.transform((text) => text || null),
    ),
  ),
  fields: v.nullish(OwnFields),
  lang: v.nullish(v.pipe(filledLine(35), v.description("One of the site's languages. Null for its first."))),
  translationOf: v.nullish(
    v.pipe(filledLine(2000), v.description("The id of a stored post, or the URL path of a file's page.")),
  ),
}

/** Ignored, so that a post can be read, changed and sent back. Any other key is more likely a slip. */
const readOnly = Object.fromEntries(
  ['id', 'url', 'revision', 'updated', 'deleted', 'shadowed'].map((name) => [
    name,
    v.optional(v.pipe(v.unknown(), v.description('Ignored.'))),
  ]),
)

function objectMessage(issue: v.StrictObjectIssue): string {
  return issue.expected === 'Object'
    ? 'must be an object'
    : issue.expected === 'never'
      ? 'is not a known field'
      : 'is required'
}

export const NewPost = v.strictObject({ ...readOnly, ...fields }, objectMessage)
export const PostChanges = v.strictObject(
  { ...readOnly, ...fields, title: v.optional(fields.title), content: v.optional(fields.content) },
  objectMessage,
)
export type PostInput = Pick<v.InferOutput<typeof PostChanges>, keyof typeof fields>

export const Restore = v.strictObject(
  {
    revision: v.nullish(
      v.pipe(
        v.number('must be a number'),
        v.integer('must be a whole number'),
        v.description('The latest unless given.'),
      ),
    ),
    slug: fields.slug,
  },
  objectMessage,
)

export const ListQuery = v.object({
  cursor: v.optional(
    v.pipe(
      v.string(),
      v.description('The `next` of the page before.'),
      v.regex(CURSOR, 'must be the "next" of an earlier answer'),
    ),
  ),
  q: v.optional(
    v.pipe(
      v.string(),
      v.description('Words to search for.'),
      v.maxLength(500, 'must be 500 characters at most'),
    ),
  ),
  limit: v.optional(v.pipe(v.string(), v.regex(/^(100|[1-9]\d?)$/, 'must be a number from 1 to 100')), '20'),
  deleted: v.optional(v.picklist(['true', 'false'], 'must be true or false'), 'false'),
})

const purgeTags = v.pipe(
  v.array(filledLine(200), 'must be a list of tags'),
  v.minLength(1, 'must not be empty'),
  v.maxLength(100, 'must be 100 at most'),
)

export const Refresh = v.strictObject({ tags: v.nullish(purgeTags) }, objectMessage)

export const Events = v.object(
  {
    events: v.pipe(
      v.array(
        v.object(
          { type: v.literal('purge', 'must be "purge"'), tags: purgeTags },
          'must be a purge event with tags',
        ),
        'must be a list',
      ),
      v.maxLength(100, 'must be 100 at most'),
    ),
  },
  'must be there',
)

export const TokenName = v.object({ name: filledLine(100) }, 'is required')
