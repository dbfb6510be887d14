import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

/** A file of the selvedge package. This module is two folders below its root, compiled or not. */
export function packageFile(path: string): string {
  return fileURLToPath(new URL(`../../${path}`, import.meta.url))
}

/** Changes with any of the package's compiled code. */
export function packageFingerprint(): string {
  return readFileSync(packageFile('dist/fingerprint'), 'utf8')
}
