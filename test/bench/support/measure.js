import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs'
import { createServer } from 'node:net'
import { join, resolve } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { pathToFileURL } from 'node:url'
import { createSiteFolder } from '../../support/folder.ts'

const cleanups = []

export function atEnd(cleanup) {
  cleanups.push(cleanup)
}

export async function cleanUp() {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup()
}

function temporary(root) {
  atEnd(() => rmSync(root, { recursive: true, force: true, maxRetries: 3 }))
  return root
}

export const selvedgeSite = (files, options) => temporary(createSiteFolder(files, options))

/** The starter of the release that BESIDE names, with that release installed. */
export async function starterBeside(files) {
  const other = await import(pathToFileURL(resolve(process.env.BESIDE, '../../test/support/folder.ts')))
  return temporary(other.createSiteFolder(files, { starter: true }))
}

/** Makes a site use another copy of Selvedge, and gives the site back. */
export function install(root, selvedge) {
  const installed = join(root, 'node_modules/selvedge')
  rmSync(installed)
  symlinkSync(selvedge, installed)
  return root
}

export const folderIn = (parent) => temporary(mkdtempSync(join(parent, 'site-')))

/**
 * Runs each contender once a round, starting each round with another, after a round that is not counted.
 * ROUNDS lowers the number of rounds.
 */
export async function interleave(usualRounds, contenders) {
  const rounds = Math.min(usualRounds, Number(process.env.ROUNDS ?? usualRounds))
  const entries = Object.entries(contenders)
  const samples = Object.fromEntries(entries.map(([name]) => [name, []]))
  for (let round = 0; round <= rounds; round++) {
    for (let turn = 0; turn < entries.length; turn++) {
      const [name, run] = entries[(round + turn) % entries.length]
      const sample = await run(round)
      if (round > 0) samples[name].push(sample)
    }
  }
  return samples
}

export function report(label, values, unit = '') {
  const sorted = values.toSorted((a, b) => a - b)
  const at = (share) => Number(sorted[Math.round((sorted.length - 1) * share)].toPrecision(3))
  console.log(`${label}: ${at(0.5)}${unit} [${at(0.25)}, ${at(0.75)}]`)
}

/** Each ratio is of two samples from one round. */
export function reportRatio(label, ours, theirs) {
  report(label, ratios(ours, theirs), ' times')
}

/** Reports a figure, and whether its median is within `least` or `most`. */
export function reportTarget(label, values, { least = 0, most = Number.POSITIVE_INFINITY }, unit = ' times') {
  const median = values.toSorted((a, b) => a - b)[Math.round((values.length - 1) / 2)]
  const target = least > 0 ? `${least} or more` : `${most} or less`
  report(`${least <= median && median <= most ? 'MET' : 'MISSED'} (${target}) ${label}`, values, unit)
}

export const ratios = (ours, theirs) => ours.map((value, round) => value / theirs[round])

/** The CPU time in ms that a process and its running descendants have taken. */
export function cpuOfTree(pid) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11)
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean)
  return children.reduce((sum, child) => sum + cpuOfTree(child), 10 * (Number(user) + Number(system)))
}

/** Runs a command to its end. Gives its wall time, its CPU time, the peak memory of its largest process, and its output. */
export function timed(cwd, ...command) {
  const start = performance.now()
  const { status, stdout, stderr, error } = spawnSync('/usr/bin/time', ['-f', '%U %S %M', ...command], {
    cwd,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  })
  const ms = performance.now() - start
  if (status !== 0) throw new Error(`${command.join(' ')} failed: ${error ?? stdout + stderr}`)
  const [user, system, kibibytes] = stderr.trim().split('\n').at(-1).split(' ').map(Number)
  return { ms, cpu: (user + system) * 1000, mebibytes: kibibytes / 1024, stdout }
}

export async function waitForText(url, text) {
  for (const start = Date.now(); Date.now() - start < 600_000; await sleep(10)) {
    const body = await fetch(url, { signal: AbortSignal.timeout(5000) }).then(
      (response) => response.text(),
      String,
    )
    if (body.includes(text)) return
  }
  throw new Error(`${url} never showed "${text}".`)
}

/** Starts a Node script that takes --port, and gives its address and its process. */
export async function startServer(cwd, ...args) {
  const probe = createServer().listen(0, '127.0.0.1')
  await once(probe, 'listening')
  const { port } = probe.address()
  probe.close()
  const child = spawn(process.execPath, [...args, '--port', port], {
    cwd,
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
  })
  const exited = once(child, 'exit')
  const isRunning = () => child.exitCode === null && child.signalCode === null
  const stop = () => Promise.all([isRunning() && process.kill(-child.pid), exited])
  atEnd(stop)
  return { url: `http://localhost:${port}`, pid: child.pid, stop }
}
