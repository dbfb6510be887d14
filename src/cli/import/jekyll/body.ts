import { posix } from 'node:path'
import { createMarkdownExit } from 'markdown-exit/core'
import { isRemote } from '../../../core/urls/paths.ts'
import type { Job, Values } from '../old-site.ts'
import type { OldFolder } from '../read/old-folder.ts'
import { isNo, urlFrom, wordsOf } from '../read/values.ts'
import { convertExtensions } from '../syntax/extensions.ts'
import { type Dialect, renderLiquid } from '../syntax/liquid.ts'
import { endHtmlBlocks, joinHtmlBlocks, openMarkdownInHtml } from '../syntax/markdown-in-html.ts'
import { type JekyllDocument, tagsIn } from './documents.ts'
import { MARKDOWN } from './urls.ts'

interface SiteScope {
  old: OldFolder
  config: Values
  data: Values
  documents: JekyllDocument[]
  origin: string
  base: string
}

/** Returns a function that converts a document. A list's Liquid is given no posts, since the new page lists them itself. */
export function bodyConverter(
  { old, config, data, documents, origin, base }: SiteScope,
  { partials }: Job,
): (document: JekyllDocument, isList: boolean) => string {
  const published = documents.filter(({ isUnpublished, values }) => !isUnpublished && !isNo(values.published))
  const collections = Map.groupBy(published, ({ collection }) => collection ?? 'pages')
  collections.get('posts')?.sort((a, b) => Number(b.clock) - Number(a.clock))
  const views = Object.fromEntries([...collections].map(([name, members]) => [name, members.map(viewOf)]))
  const byTerm = (key: string): Values => {
    const found = new Map<string, Values[]>()
    for (const post of views.posts ?? [])
      for (const term of wordsOf(post[key])) if (!found.get(term)?.push(post)) found.set(term, [post])
    return Object.fromEntries(found)
  }
  const site = {
    ...config,
    ...views,
    data,
    baseurl: base,
    time: new Date(),
    tags: byTerm('tags'),
    categories: byTerm('categories'),
  }
  const urls = new Map(documents.map(({ file, url }) => [file, url]))
  for (const { collection, path, folder, url } of documents) {
    const name = path.replace(/\.\w+$/, '')
    if (collection === 'posts')
      for (const key of [posix.basename(name), name, posix.join(folder, name)]) urls.set(`post ${key}`, url)
  }
  const relative = (url: unknown): string =>
    isRemote(String(url)) ? String(url) : urlFrom(base, String(url ?? ''))
  const markdown = createMarkdownExit({ html: true })

  return (document, isList) => {
    const { file, body, values, report } = document
    const format = MARKDOWN.test(file) ? 'md' : 'html'
    const dialect: Dialect = {
      isJekyll: true,
      filters: {
        relative_url: relative,
        absolute_url: (url) => (isRemote(String(url)) ? url : origin + relative(url)),
        markdownify: (text) => markdown.render(String(text ?? '')).trim(),
      },
      readInclude: (name) =>
        old.text(
          posix.join(
            name.startsWith('./') ? posix.dirname(file) : String(config.includes_dir ?? '_includes'),
            name,
          ),
        ),
      ownTag(name, argument) {
        if (/^(seo|feed_meta)$/.test(name)) return ''
        if (name !== 'link' && name !== 'post_url') return undefined
        const target = argument.replace(/^["']?\/?|["']$/g, '')
        const url = urls.get(name === 'link' ? target : `post ${target.replace(/\.(md|markdown)$/, '')}`)
        if (!url && !old.has(target)) report(`"${target}" names no page of the old site.`, argument)
        return relative(url ?? target).replaceAll(' ', '%20')
      },
    }
    if (!isList && /\{%-?\s*for \w+ in site\.(posts|categories|tags)/.test(withoutRaw(body)))
      report('This list of posts is now fixed text, and will not grow.', ' in site.')
    const scope = {
      site: isList ? { ...site, posts: [], tags: {}, categories: {} } : site,
      page: viewOf(document),
    }
    // Before Jekyll 4, authors had to put `site.baseurl` before these tags. Now the tags add it.
    const source = body.replace(/\{\{\s*site\.baseurl\s*\}\}\/?(?=\{%-?\s*(link|post_url)\b)/g, '')
    const context = { report, partials }
    const text = isNo(values.render_with_liquid)
      ? body
      : renderLiquid(source, scope, format, dialect, context)
    return format === 'md'
      ? convertExtensions(endHtmlBlocks(joinHtmlBlocks(openMarkdownInHtml(text))), context)
      : text
  }
}

/** Removes `raw` blocks, which were shown and not run. */
export function withoutRaw(template: string): string {
  return template.replace(/\{%-?\s*raw\b[\s\S]*?endraw\s*-?%\}/g, '')
}

function viewOf({ values, url, clock, categories, file, name, collection, body }: JekyllDocument): Values {
  const tags = tagsIn(values)
  const content = body.includes('{%') ? '' : body
  return { slug: name, ...values, url, date: clock, categories, tags, path: file, collection, content }
}
