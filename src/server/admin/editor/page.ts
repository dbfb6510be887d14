import type { PostFields } from '../../../core/entries/stored.ts'
import type { MarkdownPartial } from '../../../core/markdown/calls/partial.ts'
import { linkTo } from '../../../core/urls/paths.ts'
import { postsOf } from '../../api/context.ts'
import { storedRulesOf } from '../../forms/declared.ts'
import type { Refusal } from '../../http/problem.ts'
import { fileAt } from '../../publishing/files/file-entry.ts'
import { STALE_REVISION } from '../../publishing/posts.ts'
import { siteOf } from '../../site.ts'
import { collectionOf } from '../../store/admin/entry-list.ts'
import { listDraftLinks } from '../../store/draft-links.ts'
import { listNames } from '../../store/people/people.ts'
import { findReview } from '../../store/people/reviews.ts'
import type { Post } from '../../store/posts.ts'
import { listRevisions } from '../../store/revisions.ts'
import { listUrlOf, nameOf } from '../list/index.ts'
import { describe, type State, stateOfFile } from '../list/rows.ts'
import { type AdminContext, show } from '../view.ts'
import { controlsOf, type Known, withLabels } from './controls.ts'
import { differences } from './differences.ts'
import { withChanges } from './entry/changes.ts'
import { readFile } from './entry/opening.ts'
import { translationsOf } from './entry/translations.ts'
import { type FormValues, formValuesOf, writeTerm } from './form-values.ts'
import { type Notes, notesOn, valuesToEdit } from './notes.ts'
import { saveFieldsIn } from './save-fields.ts'
import { suggestionsOf } from './suggestions.ts'

/** In characters. */
const CONTEXT_LENGTH = 24

/** Shows a post as it was last saved, with nothing typed. `older` is what an earlier revision had instead. */
export async function openPost(
  c: AdminContext,
  post: Post,
  older: Partial<PostFields> = {},
  extras: object = {},
): Promise<Response> {
  const posts = await postsOf(c)
  const [notes, saved] = await Promise.all([notesOn(posts.db, post), withChanges(posts, post)])
  // The URL stays unless the writer changes it.
  return render(c, valuesToEdit({ ...saved, ...older, slug: saved.slug }, notes, siteOf(c).bundle), {
    known: { post, notes },
    extras: { isUnsaved: false, ...extras },
  })
}

/** Shows the typed text whatever else fails, so all that comes from the database is an extra. */
export function showEditor(
  c: AdminContext,
  given: FormValues,
  extras: object = {},
  refusal?: Refusal,
): Promise<Response> {
  return render(c, given, { extras, refusal })
}

interface Showing {
  extras: object
  refusal?: Refusal
  /** What was read already. The page must describe the same revision as its fields. */
  known?: { post: Post; notes: Notes }
}

async function render(c: AdminContext, given: FormValues, showing: Showing): Promise<Response> {
  const { bundle } = siteOf(c)
  const { extras, refusal } = showing
  const read = c.get('identity') && (await readAround(c, given, showing).catch(() => undefined))
  const typed = read?.typed ?? given
  const collection = collectionOf(typed.folder || null, typed.type === 'page' ? 'page' : 'post')
  const controls = controlsOf(typed, bundle, read ?? {}, refusal?.errors)
  const data = {
    isUnsaved: true,
    isPartial: !read,
    // A form that came without the post's settings must not go back with them blank, and so clear them.
    hasSettings: !typed.id || read !== undefined || typed.newName !== undefined,
    ...read,
    typed,
    back: { name: nameOf(collection), href: listUrlOf(collection) },
    saving: saveFieldsIn(c.get('form')),
    controls,
    ...(refusal && { error: withLabels(refusal.message, controls) }),
    partials: bundle.markdownPartials?.map(menuEntry),
    ...extras,
  }
  return show(c, 'editor/page', data, refusal)
}

type Around = Known & { typed: FormValues; stored?: { state: State } }

async function readAround(c: AdminContext, given: FormValues, showing: Showing): Promise<Around> {
  const site = siteOf(c)
  const posts = await postsOf(c)
  const own = given.id ? await aroundStored(c, given, showing) : await aroundNew(c, given, showing)
  const { typed } = own
  if (typed.replaces) posts.writer.requireFiles()
  const sight = await posts.writer.sight()
  const [suggestions, translations, people] = await Promise.all([
    suggestionsOf(site, posts, typed, sight),
    translationsOf(site, posts.db, typed, sight),
    c.get('team')?.hasPeople ? listNames(posts.db) : undefined,
  ])
  const record = typed.replaces ? fileAt(site, typed.replaces) : undefined
  const file = record && {
    source: record.source,
    state: stateOfFile(record),
    url: linkTo(record.path, site.bundle.settings.trailingSlash),
  }
  const entry = own.stored ?? file
  const isOnSite = entry && (entry.state === 'Published' || entry.state === 'Scheduled')
  const { folder, lang, translationOf: original } = typed
  const rules = record
    ? record.discussion?.rules
    : storedRulesOf(site, { parent: folder || site.bundle.settings.postsPath, lang, original })
  const related = {
    translations,
    file,
    entry,
    isOnSite,
    takesComments: rules !== undefined,
    people: people?.map(writeTerm),
  }
  return { ...own, ...suggestions, ...related }
}

async function aroundNew(c: AdminContext, typed: FormValues, { refusal }: Showing): Promise<Around> {
  if (!typed.replaces || refusal?.status !== STALE_REVISION) return { typed }
  const file = await readFile(await postsOf(c), typed.replaces)
  const around = { conflict: conflictWith(c, formValuesOf(file, file, siteOf(c).bundle), typed) }
  return { typed, ...around }
}

async function aroundStored(
  c: AdminContext,
  given: FormValues,
  { refusal, known }: Showing,
): Promise<Around> {
  const { bundle } = siteOf(c)
  const posts = await postsOf(c)
  const [post, revisions, links, review] = await Promise.all([
    known?.post ?? posts.get(given.id, { evenDeleted: true, to: 'open' }),
    listRevisions(posts.db, given.id),
    listDraftLinks(posts.db, given.id),
    findReview(posts.db, given.id),
  ])
  const notes = known?.notes ?? (await notesOn(posts.db, post))
  const theirs = valuesToEdit(await withChanges(posts, post), notes, bundle)
  // The form keeps its old revision, so only the conflict's own button can replace the other text.
  const typed = given.cover === undefined ? { ...theirs, ...given } : given
  const stored = describe(post, posts)
  const changedFile =
    stored.hiddenBy === 'a changed file' && !post.deleted && post.replaces
      ? await posts.fromFile(post.replaces).catch(() => undefined)
      : undefined
  const around = {
    stored,
    revisions,
    links,
    review,
    conflict: refusal?.status === STALE_REVISION && conflictWith(c, theirs, typed),
    changedFile: changedFile && {
      content: changedFile.content,
      changes: briefDifferences(formValuesOf(post, changedFile, bundle), theirs),
    },
    lastSaveId: notes.lastSave?.id,
    automaticSlug: notes.isSlugAutomatic && post.slug,
  }
  return { typed, hasBeenPublic: notes.hasBeenPublic, ...around }
}

/** Its button repeats what was asked for, with the revision that it may now replace. */
function conflictWith(c: AdminContext, theirs: FormValues, typed: FormValues): object {
  const { action } = c.get('form').fields
  const path = theirs.id ? `/${theirs.id}?_method=PUT&` : '?'
  return {
    action,
    url: `/admin/posts${path}replaces=${theirs.revision}`,
    changes: briefDifferences(theirs, typed),
  }
}

function briefDifferences(before: FormValues, after: FormValues): object[] {
  return differences(before, after).map(({ label, pieces }) => ({ label, pieces: pieces.map(shorten) }))
}

/** Leaves only a few words around each change, so that a phone shows the change itself. */
function shorten(piece: { kind: string; text: string }, index: number, pieces: unknown[]): object {
  if (piece.kind !== 'same' || piece.text.length <= 2 * CONTEXT_LENGTH) return piece
  const start = index === 0 ? '' : piece.text.slice(0, CONTEXT_LENGTH)
  const end = index === pieces.length - 1 ? '' : piece.text.slice(-CONTEXT_LENGTH)
  return { ...piece, text: `${start}…${end}`.replace(/\p{Surrogate}/gu, '') }
}

/** The optional attributes are only named, since an empty one would take the place of its default. */
function menuEntry({ name, attributes, takesContent, isBlock }: MarkdownPartial): object {
  const { required = [], optional = [] } = Object.groupBy(attributes, ({ isRequired }) =>
    isRequired ? 'required' : 'optional',
  )
  const opening = `<% ${name}${required.map((attribute) => ` ${attribute.name}=""`).join('')}`
  const snippet = takesContent ? `${opening} %>${isBlock ? '\n\n' : ''}<%/ ${name} %>` : `${opening} %/>`
  return {
    name: name.replace(/\.\w+$/, ''),
    snippet,
    isBlock,
    options: optional.map((option) => option.name),
  }
}
