import { Diagnostics, formatWithCode } from '../../compiler/diagnostics/diagnostics.ts'
import { loadConfig } from '../../compiler/read/settings-file.ts'
import type { Settings } from '../../core/site-data.ts'

/** A mistake in site.yaml stops the command, which would write to the wrong place. */
export function settingsOf(root: string): Settings {
  const diagnostics = new Diagnostics()
  const { settings } = loadConfig({ root, mode: 'development', diagnostics })
  if (diagnostics.hasErrors) throw new Error(diagnostics.all.map(formatWithCode).join('\n\n'))
  return settings
}
