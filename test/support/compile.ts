import { isStale } from '../../scripts/freshness.ts'

/** Test sites import the compiled package, as users' sites do. */
export async function setup() {
  if (isStale()) await import('../../scripts/compile.ts')
}
