import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { WRANGLER } from '../../support/folder.ts'
import { timed } from './measure.js'

/** The milliseconds for which `wrangler check startup` finds a site's Worker busy. */
export function startupTime(root) {
  timed(root, process.execPath, WRANGLER, 'check', 'startup', '--outfile', 'startup.json')
  const { nodes, samples, timeDeltas } = JSON.parse(readFileSync(join(root, 'startup.json'), 'utf8'))
  const idle = nodes.find(({ callFrame }) => callFrame.functionName === '(idle)')?.id
  return (
    timeDeltas.filter((_, index) => samples[index] !== idle).reduce((sum, delta) => sum + delta, 0) / 1000
  )
}
