// Loads Workers with wrk. BESIDE names another release's bin/selvedge.js, to compare with that instead of the peers.
import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { resolve } from 'node:path'
import { promisify } from 'node:util'
import { modulesIn, workerWith } from '../support/folder.ts'
import { ASTRO_CARDS, CARDS, CARDS_HTML, SELVEDGE_CARDS } from './support/fixtures.js'
import {
  install,
  interleave,
  ratios,
  report,
  reportRatio,
  reportTarget,
  selvedgeSite,
} from './support/measure.js'
import { astroWorker } from './support/peers.js'
import { bareConfig, deployedConfig, serveDirectly } from './support/worker.js'

const ROUNDS = 11
/** Long enough to hold full garbage collections, for which any Worker under load pauses. */
const SECONDS = 4

const loader = (options, wait = '') =>
  `export default { ${options}, async load() { ${wait}\nreturn { cards } } }\nconst cards = ${JSON.stringify(CARDS)}`

/** The cached page lists posts too, so that it is checked against D1 as a real one is. */
function cardSite() {
  return selvedgeSite({
    'src/worker.ts': workerWith(`const bytes = new TextEncoder().encode(${JSON.stringify(CARDS_HTML)})
      app.get('/plain', () => new Response(bytes, { headers: { 'content-type': 'text/html; charset=utf-8' } }))
      app.use('/guarded', (c, next) => next())
      app.use('/guarded-plain', (c, next) => next())
      app.get('/guarded-plain', () => new Response(bytes, { headers: { 'content-type': 'text/html; charset=utf-8' } }))`),
    'site.yaml': SELVEDGE_CARDS.settings,
    'partials/card.html': SELVEDGE_CARDS.card,
    ...Object.fromEntries(
      ['index', 'guarded'].map((name) => [
        `pages/${name}.html`,
        `---\ncards: ${JSON.stringify(CARDS)}\n---\n${SELVEDGE_CARDS.page}<% if posts %>!<%/ if %>`,
      ]),
    ),
    'pages/uncached.html': SELVEDGE_CARDS.page,
    'pages/uncached.data.ts': loader('cache: false'),
    'pages/stale.html': SELVEDGE_CARDS.page,
    'pages/stale.data.ts': loader('maxAge: 0.2', 'await scheduler.wait(100)'),
  })
}

async function load(url, state) {
  const check = async () => {
    const response = await fetch(url)
    assert.equal((await response.text()).replace('DOCTYPE', 'doctype'), CARDS_HTML, url)
    return response.headers.get('x-cache')
  }
  await check()
  const { stdout } = await promisify(execFile)('wrk', ['-t1', '-c16', `-d${SECONDS}s`, '--latency', url])
  assert.doesNotMatch(stdout, /Non-2xx|Socket errors/)
  if (state) assert.match(await check(), state)
  const [, amount, unit] = /99%\s+([\d.]+)(\w+)/.exec(stdout)
  return {
    rate: Number(/Requests\/sec:\s+([\d.]+)/.exec(stdout)[1]),
    p99: amount * { us: 0.001, ms: 1, s: 1000 }[unit],
  }
}

/** Each has a process of its own, or one would pay for the heap that another left. */
async function contender(config, path = '/', state) {
  const { url } = await serveDirectly(config)
  return () => load(url + path, state)
}

async function measureBeside(bin) {
  const other = install(cardSite(), resolve(bin, '../..'))
  const configs = { ours: deployedConfig(cardSite()), theirs: deployedConfig(other) }
  for (const [name, path, state] of [
    ['cached', '/', /HIT|STALE/],
    ["cached, behind the site's middleware", '/guarded', /HIT|STALE/],
    ['plain Hono route', '/plain'],
    ['rendered', '/uncached', /BYPASS/],
  ]) {
    const samples = await interleave(ROUNDS, {
      ours: await contender(configs.ours, path, state),
      theirs: await contender(configs.theirs, path, state),
    })
    const [ours, theirs] = [samples.ours, samples.theirs].map((all) => all.map(({ rate }) => rate))
    report(name, ours, ' requests/s')
    report('  the other release', theirs, ' requests/s')
    reportRatio('  against the other release', ours, theirs)
  }
}

export async function measure() {
  if (process.env.BESIDE) return measureBeside(process.env.BESIDE)
  const config = deployedConfig(cardSite())
  const logging = { ...config, env: { ...config.env, LOG_REQUESTS: { type: 'text', value: 'all' } } }
  const { url } = await serveDirectly(config)
  await fetch(url)
  const headers = [...(await fetch(url)).headers].filter(([name]) => name !== 'content-length')
  const bareCode = `const bytes = new TextEncoder().encode(${JSON.stringify(CARDS_HTML)})
    const headers = new Headers(${JSON.stringify(headers)})
    export default { fetch: () => new Response(bytes, { headers }) }`
  const astroModules = modulesIn(astroWorker(ASTRO_CARDS))

  const samples = await interleave(ROUNDS, {
    cached: await contender(config, '/', /HIT|STALE/),
    bare: await contender(bareConfig('bare.js', { 'bare.js': { type: 'esm', contents: bareCode } })),
    'plain Hono route': await contender(config, '/plain'),
    "cached, behind the site's middleware": await contender(config, '/guarded', /HIT|STALE/),
    'plain Hono route, behind the same': await contender(config, '/guarded-plain'),
    'cached, every request logged': await contender(logging, '/', /HIT|STALE/),
    'going stale': await contender(config, '/stale', /HIT|STALE/),
    rendered: await contender(config, '/uncached', /BYPASS/),
    Astro: await contender(bareConfig('entry.mjs', astroModules, { compatibilityFlags: ['nodejs_compat'] })),
  })
  const of = (name, key = 'rate') => samples[name].map((sample) => sample[key])
  console.log(`The page is ${CARDS_HTML.length} bytes.`)
  for (const name of Object.keys(samples)) {
    report(name, of(name), ' requests/s')
    report('  p99', of(name, 'p99'), ' ms')
  }
  for (const other of ['plain Hono route', 'Astro'])
    reportRatio(`cached against ${other}`, of('cached'), of(other))
  reportTarget('cached against bare', ratios(of('cached'), of('bare')), { least: 0.9 })
  reportTarget(
    'cached against a plain route, both behind middleware',
    ratios(of("cached, behind the site's middleware"), of('plain Hono route, behind the same')),
    { least: 0.9 },
  )
  reportRatio('cached, every request logged against bare', of('cached, every request logged'), of('bare'))
  reportRatio('rendered against Astro', of('rendered'), of('Astro'))
  reportRatio('p99 going stale against cached', of('going stale', 'p99'), of('cached', 'p99'))
}
