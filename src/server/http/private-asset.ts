import { PRIVATE_PREFIX } from '../../core/urls/paths.ts'

/** Fetches one of the assets that the build wrote for the Worker alone. */
export async function privateAsset(assets: Fetcher, name: string): Promise<Response> {
  const response = await assets.fetch(`https://assets.invalid${PRIVATE_PREFIX}/${name}`)
  if (!response.ok) throw new Error(`${name} answered ${response.status}`)
  return response
}
