import { readFileSync } from 'node:fs'

/** Ids are reused, so a process is known by its start too, where the system tells it. */
export interface ProcessId {
  pid: number
  started?: string
}

export function thisProcess(): ProcessId {
  return { pid: process.pid, started: describe(process.pid)?.started }
}

export function isRunning({ pid, started }: ProcessId): boolean {
  if (started !== undefined) return describe(pid)?.started === started
  try {
    return process.kill(pid, 0)
  } catch {
    return false
  }
}

/** The wrangler that runs this build, through however many shells. Windows does not tell. */
export function callingWrangler(): ProcessId | undefined {
  for (let pid = process.ppid, found = describe(pid); found; found = describe(pid)) {
    if (found.command.includes('wrangler-dist/cli.js')) return { pid, started: found.started }
    pid = found.parent
  }
  return undefined
}

function describe(pid: number): { parent: number; started?: string; command: string } | undefined {
  if (process.platform === 'win32' || pid === 0) return undefined
  if (process.platform !== 'linux') {
    const { stdout } = process
      .getBuiltinModule('node:child_process')
      .spawnSync('ps', ['-ww', '-o', 'ppid=,lstart=,args=', '-p', String(pid)], {
        encoding: 'utf8',
        env: { ...process.env, LC_ALL: 'C', TZ: 'UTC' },
      })
    const [, parent, started, command = ''] = /^\s*(\d+) +(.{24}) +(.*)/.exec(stdout ?? '') ?? []
    return parent ? { parent: Number(parent), started, command } : undefined
  }
  // Containers often lack `ps`.
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8')
    const [state, parent, ...fields] = stat.slice(stat.lastIndexOf(')') + 2).split(' ')
    if (state === 'Z') return undefined
    return {
      parent: Number(parent),
      started: fields[17],
      command: readFileSync(`/proc/${pid}/cmdline`, 'utf8'),
    }
  } catch {
    return undefined
  }
}
