import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { parse as parseToml } from 'smol-toml'
import stripJsonComments from 'strip-json-comments'
import type { BuildContext } from '../context.ts'
import { decodeText } from './formats/decode.ts'

/** The file that wrangler would choose in this folder. */
export function wranglerConfigFile(root: string): string | undefined {
  return ['wrangler.json', 'wrangler.jsonc', 'wrangler.toml'].find((file) => existsSync(join(root, file)))
}

/** Unless told otherwise, Cloudflare keeps every version that was ever deployed at a public URL. */
export function checkPreviewUrls({ root, diagnostics }: BuildContext): void {
  const file = wranglerConfigFile(root)
  const config = file && readWranglerConfig(join(root, file))
  if (!config || config.preview_urls !== undefined) return
  const hint = file.endsWith('.toml')
    ? 'Add preview_urls = false near the top, above the first [table].'
    : 'Add "preview_urls": false at the top level.'
  diagnostics.warn(
    'preview-urls',
    { file },
    'preview_urls is not set, so each old version may keep a public URL, with its old password and the live database.',
    { hint },
  )
}

/** Whether wrangler is sure to load a `.txt` file as text. A rule of the site's may replace its default, or match first. */
export function loadsTextModules(root: string): boolean {
  const file = wranglerConfigFile(root)
  const config = file && readWranglerConfig(join(root, file))
  if (!config) return false
  return [config, ...Object.values(Object(config.env))]
    .flatMap((section) => Object(section).rules ?? [])
    .every((rule) => Object(rule).type === 'ESModule')
}

/** The file as it is written, without the time and memory that loading wrangler takes. */
export function readWranglerConfig(path: string): Record<string, unknown> | undefined {
  try {
    const text = decodeText(readFileSync(path))
    return path.endsWith('.toml')
      ? parseToml(text)
      : JSON.parse(stripJsonComments(text, { trailingCommas: true }))
  } catch {
    // Wrangler reports a broken file, with its line.
    return undefined
  }
}
