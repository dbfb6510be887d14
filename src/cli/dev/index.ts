import { realpathSync } from 'node:fs'
import { runWranglerDev } from '../support/wrangler.ts'
import { readFlags } from './flags.ts'
import { DevServer } from './server.ts'
import { Unsupported } from './unsupported.ts'

export async function dev(args: string[]): Promise<void> {
  try {
    await new DevServer(realpathSync(process.cwd()), readFlags(args)).run()
  } catch (error) {
    if (!(error instanceof Unsupported)) throw error
    console.log(
      `"selvedge dev" cannot honour ${error.message}, so "wrangler dev" takes over. Saves will be slower.\n`,
    )
    await runWranglerDev(args)
  }
}
