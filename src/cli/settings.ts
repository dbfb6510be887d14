import { loadConfig } from '../build/load-config.ts'
import type { Settings } from '../content/site-data.ts'
import { Diagnostics, formatDiagnostic } from '../template/diagnostics.ts'

/** A mistake in site.yaml stops the command, which would write to the wrong place. */
export function settingsOf(root: string): Settings {
  const diagnostics = new Diagnostics()
  const { settings } = loadConfig({ root, mode: 'development', diagnostics })
  if (diagnostics.hasErrors) throw new Error(diagnostics.all.map(formatDiagnostic).join('\n\n'))
  return settings
}
