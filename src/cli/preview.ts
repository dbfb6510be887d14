import { PREVIEW_VARIABLE } from './build.ts'
import { runWranglerDev } from './support/wrangler.ts'

export function preview(flags: string[]): Promise<void> {
  return runWranglerDev(flags, { [PREVIEW_VARIABLE]: '1' })
}
