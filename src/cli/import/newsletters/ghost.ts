// Reads Ghost's JSON export. Only the keys that are named here are read, so no secret or address can reach the site.
import { readFileSync, statSync } from 'node:fs'
import { basename, dirname } from 'node:path'
import { decodeText } from '../../../compiler/read/formats/decode.ts'
import { languageTag } from '../../../core/languages/language-tag.ts'
import { type Entry, emptySite, type Job, listEntry, type OldSite, type Values } from '../old-site.ts'
import { menuFrom } from '../read/extras.ts'
import { bylineOf, byPermalink, isFuture, localTimeOf, zoneOf } from '../read/fields.ts'
import { isYes, listOf, recordOf, textOf, urlFrom } from '../read/values.ts'
import { outsideCode } from '../syntax/code.ts'
import { addImages, convertHtml } from './html.ts'

const MAX_BYTES = 400 * 1024 * 1024
/** Marks a card that only some readers saw, in a post that is otherwise public. */
const GATED = /kg-gated-block/
/** TeX that a script drew. Its backslashes are doubled once it is Markdown. */
const FORMULA = /\$\$[^$]*[\\^_][^$]*\$\$|\\+\(.+?\\\)/g

export async function readGhost(path: string, job: Job): Promise<OldSite> {
  const file = basename(path)
  const data = readData(path)
  const table = (name: string): Values[] => listOf(data[name]).map(recordOf)
  const settings = Object.fromEntries(table('settings').map(({ key, value }) => [key, value]))
  const site: OldSite = {
    ...emptySite(),
    title: textOf(settings.title),
    description: textOf(settings.description),
    origin: job.origin,
    timezone: zoneOf(settings.timezone ?? settings.active_timezone, file, job.notes),
    languages: [languageTag(textOf(settings.locale ?? settings.lang ?? settings.default_locale)) ?? 'en'],
    menu: menuFrom(parsed(settings.navigation)),
    listFeeds: [['rss/', 'feed.xml']],
  }
  const isPrivate = isYes(settings.is_private)
  if (isPrivate) job.notes.add(file, 'The old site had a password, so everything is a draft.')

  /** Returns a function that gives a post's tags or authors, in their order. */
  const related = (rows: Values[], links: string, key: string): ((post: Values) => Values[]) => {
    const byId = new Map(rows.map((row) => [row.id, row]))
    const byPost = Map.groupBy(
      table(links).sort((a, b) => Number(a.sort_order) - Number(b.sort_order)),
      (link) => link.post_id,
    )
    return (post) => (byPost.get(post.id) ?? [post]).flatMap<Values>((link) => byId.get(link[key]) ?? [])
  }
  // A tag that starts with # is internal.
  const tags = table('tags').filter(
    ({ name, visibility }) => visibility !== 'internal' && !String(name).startsWith('#'),
  )
  const users = table('users').filter(({ name }) => !String(name).includes('@'))
  const [tagsOf, authorsOf] = [
    related(tags, 'posts_tags', 'tag_id'),
    related(users, 'posts_authors', 'author_id'),
  ]
  for (const [key, folder, rows] of [
    ['tags', 'tag', tags],
    ['authors', 'author', users],
  ] as const)
    site.taxonomies.push({
      key,
      pattern: `/${folder}/[term]`,
      urlsOf: (term) =>
        rows.filter(({ name }) => textOf(name) === term).map(({ slug }) => `/${folder}/${slug}/`),
    })
  const metas = new Map(table('posts_meta').map((meta) => [meta.post_id, meta]))
  const pattern = job.options.permalink ?? textOf(settings.permalinks) ?? '/:slug/'

  const entryOf = (post: Values): Entry => {
    const meta = { ...post, ...metas.get(post.id) }
    const slug = textOf(post.slug) ?? String(post.id)
    const report = (message: string): void => job.notes.add(`${file}, ${slug}`, message)
    const date = dateOf(post.published_at) ?? dateOf(post.created_at)
    const isPost = post.type !== 'page' && !isYes(post.page) && date !== undefined
    const html = textOf(post.html)?.replaceAll('__GHOST_URL__', '')
    const isOut = post.status === 'published' || (post.status === 'scheduled' && isPost && isFuture(date))
    const isForMembers =
      (post.visibility ?? 'public') !== 'public' || GATED.test(html ?? '') || isYes(meta.email_only)
    if (isOut && isForMembers) report('This was for members, so it is a draft.')
    const hasMath = (html ?? '').replace(/<(pre|code|script)\b[\s\S]*?<\/\1>/g, '').search(FORMULA) >= 0
    const authors = authorsOf(post).map(({ name }) => textOf(name))
    const terms = tagsOf(post).flatMap(({ name }) => textOf(name) ?? [])
    const updated = dateOf(post.updated_at)
    return {
      ...{ source: `${file}, ${slug}`, format: 'md', aliases: [], date },
      kind: isPost ? 'post' : 'page',
      url: urlFrom(
        (isPost && byPermalink(pattern, slug, 'blog', localTimeOf(date, site.timezone), post.title)) ||
          `${slug}/`,
      ),
      folder: isPost ? 'blog' : '',
      isDraft: isPrivate || !isOut || isForMembers,
      guid: isPost ? textOf(post.id) : undefined,
      fields: {
        title: textOf(post.title),
        math: hasMath || undefined,
        description: textOf(meta.meta_description),
        summary: textOf(post.custom_excerpt),
        updated: isPost && (updated ?? '').slice(0, 10) > date.slice(0, 10) ? updated : undefined,
        cover: textOf(post.feature_image ?? post.image)?.replace('__GHOST_URL__', ''),
        ...(isPost && {
          author: bylineOf(authors),
          authors: authors.length > 0 ? authors : undefined,
          tags: terms.length > 0 ? terms : undefined,
        }),
      },
      body() {
        if (html && hasMath) return outsideCode(convertHtml(html, report), false, withoutEscapes)
        if (html) return convertHtml(html, report)
        if (post.mobiledoc || post.lexical)
          report('The export has no HTML for this, so only its plain text came along.')
        return textOf(post.markdown ?? post.plaintext) ?? ''
      },
    }
  }
  site.entries.push(...table('posts').map(entryOf), listEntry('/', ''))
  if (!job.options.urls)
    job.notes.add(file, 'The export does not have routes.yaml. If that moved any URL, give --urls.')
  await addImages(site, [dirname(path)], file, job)
  return site
}

function withoutEscapes(markdown: string): string {
  return markdown.replace(FORMULA, (tex) => tex.replace(/\\(\W|_)/g, '$1'))
}

function readData(path: string): Values {
  if (statSync(path).size > MAX_BYTES) throw new Error(`${path} is larger than the limit of 400 MiB.`)
  let whole: Values
  try {
    whole = recordOf(JSON.parse(decodeText(readFileSync(path))))
  } catch (error) {
    // The parser's own message may quote the file, and so a secret.
    const place = /line \d+ column \d+|position \d+/.exec((error as Error).message)?.[0]
    throw new Error(`${path} is not whole JSON${place ? ` at ${place}` : ''}. Export it again.`)
  }
  const data = recordOf(recordOf(listOf(whole.db)[0] ?? whole).data)
  if (!Array.isArray(data.posts))
    throw new Error(`${path} is not a Ghost export. Make one under Settings, Import/Export.`)
  return data
}

function parsed(value: unknown): unknown {
  try {
    return JSON.parse(String(value))
  } catch {
    return value
  }
}

/** Ghost's dates are in UTC. Its first versions wrote them as milliseconds. */
function dateOf(value: unknown): string | undefined {
  const text = textOf(value)?.replace(/^(\d{4}-\d\d-\d\d) ([\d:]+)$/, '$1T$2Z')
  return typeof value === 'number' && Math.abs(value) < 1e14
    ? new Date(value).toISOString()
    : localTimeOf(text) && text
}
