import type { PostList } from '../posts/views.ts'
import type { Settings } from '../site-data.ts'
import { jsonFeed, rssFeed } from './feeds.ts'
import { robots, type SitemapInput, sitemap } from './sitemap.ts'

const FEED_LENGTH = 20

/** A feed, a sitemap or robots.txt. `text` is undefined for a part of the sitemap that does not exist. */
export function generate(
  path: string,
  input: SitemapInput & { posts: PostList; settings: Settings },
): { type: string; text: string | undefined } {
  const { posts, settings, origin } = input
  if (path === '/robots.txt') return { type: 'text/plain', text: robots(origin) }
  if (path.startsWith('/sitemap'))
    return { type: 'application/xml', text: sitemap(input, Number(/\d+/.exec(path)?.[0]) || undefined) }
  const newest = [...posts.slice(0, FEED_LENGTH)]
  if (path === '/feed.xml') return { type: 'application/rss+xml', text: rssFeed(newest, settings, origin) }
  // Cloudflare would not compress application/feed+json.
  return { type: 'application/json', text: jsonFeed(newest, settings, origin) }
}
