import type { Context } from 'hono'
import { assetUrl, decodeSegment } from '../../content/paths.ts'
import type { SiteEnv } from '../../env.ts'

/** Answers with a file from public/, or from beside a page. */
export async function serveFile(c: Context<SiteEnv>, path: string): Promise<Response> {
  const url = new URL(assetUrl(decodeSegment(path)), c.req.url)
  const response = await c.env.ASSETS.fetch(url, { headers: c.req.raw.headers })
  return new Response(response.body, response)
}
