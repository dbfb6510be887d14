import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { PREVIEW_VARIABLE } from './build.ts'
import { wranglerCommand } from './support/wrangler.ts'

export async function preview(flags: string[]): Promise<void> {
  const env = { ...process.env, [PREVIEW_VARIABLE]: '1' }
  const wrangler = spawn(process.execPath, [wranglerCommand(process.cwd()), 'dev', ...flags], {
    env,
    stdio: 'inherit',
  })
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => wrangler.kill(signal))
  const [code] = await once(wrangler, 'exit')
  process.exitCode = code ?? 0
}
