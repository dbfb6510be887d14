// What a new isolate costs, from the CPU time that Linux counts for workerd's main thread. Other work on the machine
// disturbs that far less than it does a sampling profiler.
import assert from 'node:assert/strict'
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { get } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import workerd from 'workerd'
import { writeFiles } from '../../support/folder.ts'
import { folderIn } from './measure.js'
import { profiler } from './profile.js'
import { serveDirectly } from './worker.js'

const cpuOf = (pid) => Number.parseInt(readFileSync(`/proc/${pid}/schedstat`, 'utf8'), 10) / 1e6

const children = () =>
  readdirSync('/proc/self/task').flatMap((task) =>
    readFileSync(`/proc/self/task/${task}/children`, 'utf8').split(' '),
  )

/** Returns a function that starts a plain workerd with these modules, and gives its CPU time in ms until it is ready. */
export function starter({ compatibilityDate, manifest: { mainModule, modules } }) {
  const folder = folderIn(tmpdir())
  const names = [...new Set([mainModule, ...Object.keys(modules)])]
  writeFiles(folder, {
    ...Object.fromEntries(names.map((name) => [name, modules[name].contents])),
    'config.capnp': `using Workerd = import "/workerd/workerd.capnp";
      const config :Workerd.Config = (
        services = [(name = "site", worker = (
          modules = [${names.map((name) => `(name = "${name}", ${modules[name].type === 'text' ? 'text' : 'esModule'} = embed "${name}")`)}],
          compatibilityDate = "${compatibilityDate}"))],
        sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "site")]);`,
  })
  // Compiled beforehand, since reading that language is no part of an isolate's start.
  const config = join(folder, 'config.bin')
  const compile = ['compile', '--config-only', join(folder, 'config.capnp')]
  writeFileSync(config, execFileSync(workerd.default, compile, { maxBuffer: 2 ** 28 }))
  return async () => {
    const child = spawn(workerd.default, ['serve', '--binary', config, '--control-fd=3'], {
      stdio: ['ignore', 'inherit', 'inherit', 'pipe'],
    })
    const exited = once(child, 'exit')
    await Promise.race([once(child.stdio[3], 'data'), exited])
    const ms = await cpuWhenIdle(child.pid)
    child.kill('SIGKILL')
    await exited
    return ms
  }
}

/** Waits for what a request left to do in the background. */
async function cpuWhenIdle(pid) {
  for (;;) {
    const before = cpuOf(pid)
    await sleep(30)
    if (cpuOf(pid) === before && /\) S /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'))) return before
  }
}

/** A request for `firstRequests`, whose answer must hold `wanted`. Under another `host` it is a miss again. */
export const miss = (path, wanted) => async (origin, host) => {
  const [response] = await once(get(origin + path, host && { headers: { host } }), 'response')
  assert.deepEqual(
    [path, response.headers['x-cache'], (await text(response)).includes(wanted)],
    [path, 'MISS', true],
  )
}

/**
 * Gives each request's CPU time in ms, as a miss in a warm isolate (`later`) and as a new isolate's first (`first`).
 * One copy of the site answers them all first, which warms the emulated D1, cache and assets. Each request then goes
 * twice to a copy of its own. Both pay for the emulators, so the difference is what being first adds to the second,
 * whose cost is taken from a profile. `later` is the mean of ten more profiles, after twenty requests.
 */
export async function firstRequests(config, requests, options = {}) {
  const entries = Object.entries(requests)
  const { mainModule, modules } = config.manifest
  // Local workerd loads Node's formatter for an isolate's first log line, which takes longer than most pages.
  const quiet = { type: 'esm', contents: `console.log = () => {};\n${modules[mainModule].contents}` }
  const before = children()
  const { miniflare, url, copies, stop } = await serveDirectly(
    { ...config, manifest: { mainModule, modules: { ...modules, [mainModule]: quiet } } },
    { ...options, inspectorPort: 0 },
    entries.length,
  )
  const pid = children().find((child) => !before.includes(child))
  const spent = async (work) => {
    const start = await cpuWhenIdle(pid)
    await work()
    return (await cpuWhenIdle(pid)) - start
  }
  // A request for another origin is a miss again.
  const again = (origin) => origin.replace('127.0.0.1', 'localhost')
  const { send, busy } = await profiler(miniflare)
  const results = {}
  for (const [index, [name, request]] of entries.entries()) {
    await request(url)
    const second = await busy(() => request(again(url)))
    let later = 0
    for (let turn = 0; turn < 30; turn++) {
      const ask = () => request(url, `${crypto.randomUUID()}.test`)
      if (turn < 20) await ask()
      else later += (await busy(ask)) / 10
    }
    const [cold, warm] = [
      await spent(() => request(copies[index])),
      await spent(() => request(again(copies[index]))),
    ]
    results[name] = { later, first: second + cold - warm }
  }
  const heap = (await send('Runtime.getHeapUsage')).usedSize / 2 ** 20
  await stop()
  return { results, heap }
}
