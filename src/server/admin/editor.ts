import { Hono } from 'hono'
import { Html } from '../../core/html/html.ts'
import { fillDeferredImages } from '../../core/markdown/stored-images.ts'
import { isPublicAt } from '../../core/posts/post-path.ts'
import { asRefusal, postsOf } from '../api/context.ts'
import type { Refusal } from '../http/problem.ts'
import { validate } from '../http/request-body.ts'
import { ListQuery, NewPost, PostChanges } from '../publishing/input.ts'
import { type Posts, STALE_REVISION } from '../publishing/posts.ts'
import { renderContent } from '../publishing/render-content.ts'
import { markdownFor } from '../publishing/uploads.ts'
import { listPosts, listRevisions, type Post } from '../store/posts.ts'
import { uploadFrom } from './media.ts'
import { type Typed, toInput, typedFrom, typedOf } from './typed-fields.ts'
import { type AdminContext, type AdminEnv, redirectWith, show } from './view.ts'

const PAGE_SIZE = 50

export const editorRoutes = new Hono<AdminEnv>()
  .get('/', async (c) => {
    const { cursor, deleted } = await validate(ListQuery, c.req.query())
    const posts = await postsOf(c)
    const page = await listPosts(posts.db, { cursor, limit: PAGE_SIZE, deleted: deleted === 'true' })
    return show(c, 'posts', {
      entries: page.posts.map((post) => describe(post, posts)),
      next: page.next,
      showsDeleted: deleted === 'true',
    })
  })
  .get('/posts', (c) => c.redirect('/admin'))
  .get('/posts/new', (c) => showEditor(c, typedFrom({})))
  .post('/posts', (c) => submit(c, ''))
  .get('/posts/:id', async (c) => {
    const posts = await postsOf(c)
    const post = await posts.get(c.req.param('id'), { evenDeleted: true })
    const revision = Number(c.req.query('revision'))
    const fields = revision ? { ...post, ...(await posts.textOf(post.id, revision)) } : post
    return showEditor(
      c,
      typedOf(post, fields),
      revision ? { notice: `This is revision ${revision}. Save it to restore it.` } : {},
    )
  })
  .put('/posts/:id', (c) => submit(c, c.req.param('id')))
  .delete('/posts/:id', async (c) => {
    await (await postsOf(c)).delete(c.req.param('id'), undefined)
    return redirectWith(c, 'deleted', '/admin?deleted=true')
  })
  .post('/posts/:id/restore', async (c) => {
    const { id } = await (await postsOf(c)).restore(c.req.param('id'), {}, undefined)
    return redirectWith(c, 'restored', `/admin/posts/${id}`)
  })

function describe(post: Post, posts: Posts): object {
  const state = post.deleted
    ? 'Deleted'
    : post.shadowed
      ? 'Hidden'
      : post.draft
        ? 'Draft'
        : isPublicAt(post, Date.now())
          ? 'Published'
          : 'Scheduled'
  return { ...post, state, url: posts.urlOf(post) }
}

/** Shows the typed text whatever else fails, so the stored post and its history are extras. */
export async function showEditor(
  c: AdminContext,
  typed: Typed,
  extras: object = {},
  refusal?: Refusal,
): Promise<Response> {
  const history = async (): Promise<object> => {
    const posts = await postsOf(c)
    const post = await posts.get(typed.id, { evenDeleted: true })
    const stored = { stored: describe(post, posts), revisions: await listRevisions(posts.db, post.id) }
    // After a conflict the author has seen the other text, so the next save may replace it.
    return refusal?.status === STALE_REVISION
      ? { ...stored, theirs: post, typed: { ...typed, revision: post.revision } }
      : stored
  }
  const known = typed.id && c.get('identity') ? await history().catch(() => ({})) : {}
  return show(c, 'editor', { typed, ...known, ...extras }, refusal)
}

async function submit(c: AdminContext, id: string): Promise<Response> {
  const form = c.get('form')
  const typed = typedFrom({ ...form.fields, id })
  const { action, alt } = form.fields
  try {
    const upload = await uploadFrom(c)
    if (upload) typed.content = `${typed.content.trimEnd()}\n\n${markdownFor(upload, alt)}\n`.trimStart()
    const posts = await postsOf(c)
    if (action === 'publish' || action === 'draft') return await save(c, posts, typed, action === 'draft')
    const { content = '' } = await validate(PostChanges, { content: typed.content })
    const { html } = await renderContent(posts.db, content)
    const notice = `${upload ? 'The image is added to the text. ' : ''}This is a preview. Nothing is saved yet.`
    return showEditor(c, typed, {
      preview: new Html(fillDeferredImages(html, () => undefined) || '<p></p>'),
      notice,
    })
  } catch (error) {
    return showEditor(c, typed, {}, asRefusal(error as Error, c))
  }
}

async function save(c: AdminContext, posts: Posts, typed: Typed, isDraft: boolean): Promise<Response> {
  const stored = typed.id ? await posts.get(typed.id, { evenDeleted: true }) : undefined
  const input = await validate(NewPost, toInput(typed, isDraft, stored))
  const post = stored
    ? await posts.restore(stored.id, input, (revision) => String(revision) === typed.revision)
    : (await posts.create(input)).post
  return redirectWith(
    c,
    isDraft ? 'drafted' : isPublicAt(post, Date.now()) ? 'published' : 'scheduled',
    `/admin/posts/${post.id}`,
  )
}
