import { createRequire } from 'node:module'
import { join } from 'node:path'

/** Loads a package that is the site's dependency rather than ours, if the site has installed it. */
export function loadSitePackage<T>(root: string, name: string): T | undefined {
  const require = createRequire(join(root, 'package.json'))
  try {
    require.resolve(name)
  } catch {
    return undefined
  }
  return require(name)
}
