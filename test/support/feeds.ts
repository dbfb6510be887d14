import { expect } from 'vitest'
import { parseXml } from './xml.ts'

/** Each post's feed id by its title, on which both feeds must agree. */
export async function feedIds(site) {
  const { items } = JSON.parse(await site.text('/feed.json'))
  expect(parseXml(await site.text('/feed.xml')).texts('guid')).toEqual(items.map(({ id }) => id))
  return Object.fromEntries(items.map(({ title, id }) => [title, id]))
}

/** Where a path redirects to, or else its status. */
export async function leadsTo(site, path) {
  const response = await site.fetch(path)
  await response.arrayBuffer()
  return response.headers.get('location') ?? response.status
}
