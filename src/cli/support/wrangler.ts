import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'

export const NO_WRANGLER = 'wrangler is not installed here. Run "npm install --save-dev wrangler".'

/** The script of the site's own wrangler. */
export function wranglerCommand(root: string): string {
  try {
    return join(
      dirname(createRequire(join(root, 'package.json')).resolve('wrangler/package.json')),
      'bin/wrangler.js',
    )
  } catch {
    throw new Error(NO_WRANGLER)
  }
}
