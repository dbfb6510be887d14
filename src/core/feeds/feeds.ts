import { withAbsoluteUrls } from '../html/absolute-urls.ts'
import { escapeHtml } from '../html/escape.ts'
import type { PostView } from '../posts/views.ts'
import type { Settings } from '../site-data.ts'
import { element, escapeXml, XML_DECLARATION } from './xml.ts'

/** RSS rather than Atom, because Cloudflare compresses its content type. */
export function rssFeed(posts: PostView[], { title, description, lang }: Settings, origin: string): string {
  const items = posts.map((post) => {
    const url = origin + post.url
    const id = idOf(post, origin)
    const fields = [
      element('title', post.title ?? post.slug),
      element('link', url),
      id === url ? element('guid', id) : `<guid isPermaLink="false">${escapeXml(id)}</guid>`,
      element('pubDate', post.date?.toUTCString()),
      ...post.tags.map(({ name }) => element('category', name)),
      // Readers take a description as HTML.
      element('description', escapeHtml(post.summary ?? '')),
      element('content:encoded', contentOf(post, url)),
    ]
    return `<item>${fields.join('')}</item>\n`
  })
  return `${XML_DECLARATION}<rss version="2.0" xmlns:atom="http://www.w3.org/2005/Atom" xmlns:content="http://purl.org/rss/1.0/modules/content/">
<channel>
${element('title', title || origin)}${element('link', `${origin}/`)}${element('description', description || title)}${element('language', lang)}
<atom:link href="${escapeXml(origin)}/feed.xml" rel="self" type="application/rss+xml"/>
${items.join('')}</channel>
</rss>
`
}

export function jsonFeed(
  posts: PostView[],
  { title, description, lang, site }: Settings,
  origin: string,
): string {
  return JSON.stringify({
    version: 'https://jsonfeed.org/version/1.1',
    title: title || origin,
    description: description || undefined,
    language: lang,
    home_page_url: `${origin}/`,
    feed_url: `${origin}/feed.json`,
    authors: typeof site.author === 'string' ? [{ name: site.author }] : undefined,
    items: posts.map((post) => ({
      id: idOf(post, origin),
      url: origin + post.url,
      title: post.title,
      summary: post.summary,
      content_html: contentOf(post, origin + post.url),
      date_published: post.date,
      date_modified: post.updated ?? undefined,
      tags: post.tags,
    })),
  })
}

function idOf(post: PostView, origin: string): string {
  const id = post.toRecord().guid ?? post.url
  return id.startsWith('/') ? origin + id : id
}

function contentOf(post: PostView, url: string): string {
  return withAbsoluteUrls(post.body.markup, url) || escapeHtml(post.summary ?? '')
}
