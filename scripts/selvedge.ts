// The `selvedge` command for this repository's own site: it compiles the package first if that is out of date.
import { isStale } from './freshness.ts'

if (isStale()) await import('./compile.ts')
await import('../bin/selvedge.js')
