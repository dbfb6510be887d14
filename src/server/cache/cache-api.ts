import type { Entry } from './entry.ts'
import type { SharedTier } from './ports.ts'

const META_HEADER = 'x-selvedge-entry'

/** Keys are URLs on the Worker's own host. */
export const cacheApi: SharedTier = {
  async get(key) {
    const response = await caches.default.match(key)
    const meta = response?.headers.get(META_HEADER)
    if (!response || !meta) return undefined
    return {
      ...JSON.parse(decodeURIComponent(meta)),
      body: new Uint8Array(await response.arrayBuffer()),
    } as Entry
  },

  // Cloudflare ignores stale-while-revalidate here, so the entry is stored for its whole life and carries its own times.
  put(key, { body, ...meta }, milliseconds) {
    const headers = {
      'cache-control': `max-age=${Math.ceil(milliseconds / 1000)}`,
      [META_HEADER]: encodeURIComponent(JSON.stringify(meta)),
    }
    return caches.default.put(key, new Response(body, { headers }))
  },

  async delete(key) {
    await caches.default.delete(key)
  },
}
