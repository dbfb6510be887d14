/**
 * Whether an `If-Match` or `If-None-Match` header names this quoted ETag. It compares weakly, because
 * Cloudflare adds `W/` to the ETag of a response that it compresses.
 */
export function matchesEtag(condition: string | null | undefined, etag: string | undefined): boolean {
  return (
    typeof condition === 'string' && etag !== undefined && (condition === '*' || condition.includes(etag))
  )
}
