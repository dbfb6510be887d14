import { spawn } from 'node:child_process'
import { once } from 'node:events'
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

/** Runs `wrangler dev` in this terminal, until it ends. */
export async function runWranglerDev(flags: string[], variables: Record<string, string> = {}): Promise<void> {
  const wrangler = spawn(process.execPath, [wranglerCommand(process.cwd()), 'dev', ...flags], {
    env: { ...process.env, ...variables },
    stdio: 'inherit',
  })
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => wrangler.kill(signal))
  const [code] = await once(wrangler, 'exit')
  process.exitCode = code ?? 0
}
