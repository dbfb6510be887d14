// The real cache against simulated sources, since only those can be interleaved by a seed.
// promises.test.ts runs the same promises on Miniflare's Cache API and D1.
import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { PageCache } from '../../../src/server/cache/page-cache.ts'
import { SingleFlight } from '../../../src/server/cache/single-flight.ts'
import { DATABASE } from '../../../src/server/cache/sources.ts'
import { Versions } from '../../../src/server/cache/versions.ts'
import { Simulation } from './simulation.ts'

const POLICY = { maxAge: 10, stale: 60, staleIfError: 600 }
const [MAX_AGE, STALE, STALE_IF_ERROR] = Object.values(POLICY).map((seconds) => seconds * 1000)
/** The longest back-off and the longest request, after which a fault has no more effect. */
const RECOVERY = 80_000
const PAGES = {
  list: { source: DATABASE },
  post: { source: DATABASE },
  // These two read one thing, which either may recall from the other.
  about: { source: DATABASE, tag: 'edits' },
  edits: { source: DATABASE, tag: 'edits' },
  live: { source: { name: 'loader', timeout: 10_000 }, lifetime: 25_000 },
}
const NAMES = Object.keys(PAGES)
const tagOf = (name) => PAGES[name].tag ?? name

class World {
  sim
  build = 0
  /** When each page's data was written. Its value is the number of writes. */
  writes = Object.fromEntries(NAMES.map((name) => [name, []]))
  versions = new Map()
  centres = [new Map(), new Map()]
  isolates = []
  down = new Set()
  faultEndedAt = Number.NEGATIVE_INFINITY
  requests = []
  broken = []

  constructor(seed) {
    this.sim = new Simulation(seed)
    this.deploy()
  }

  get isCalm() {
    return !this.down.has('D1') && !this.down.has('loader') && this.sim.now > this.faultEndedAt + RECOVERY
  }

  promise(holds, name) {
    if (!holds) this.broken.push(name)
  }

  newIsolate(index) {
    const cache = new PageCache(POLICY, () => this.sim.now)
    this.isolates[index] = {
      cache,
      build: this.build,
      centre: this.centres[index % 2],
      wrote: {},
      lastWriteAt: 0,
      epoch: 0,
      served: {},
      renders: new Set(),
      readAt: 0,
    }
  }

  deploy() {
    this.build++
    for (const index of [0, 1, 2]) this.newIsolate(index)
  }

  write(isolate, page) {
    const name = tagOf(page)
    if (this.down.has('D1')) return
    const version = Math.max(0, ...this.versions.values()) + 1
    this.versions.set(name, version)
    Object.assign(isolate, { lastWriteAt: this.sim.now, epoch: version })
    isolate.wrote[name] = this.writes[name].push(this.sim.now)
    isolate.cache.noteWrite([{ tag: name, version }])
  }

  toggle(fault) {
    if (!this.down.delete(fault)) this.down.add(fault)
    else if (fault !== 'cache') this.faultEndedAt = this.sim.now
  }

  /** The source is read at one moment, and the answer arrives at a later one. */
  async io(request, source, read) {
    await this.sim.latency(request)
    if (this.down.has(source)) throw new Error(`${source} is down`)
    const result = read()
    await this.sim.latency(request)
    return result
  }

  visit(request, isolate) {
    const { centre } = isolate
    return {
      waitUntil() {},
      after: (milliseconds, run) => this.sim.after(request, milliseconds, run),
      shared: {
        get: (key) => this.io(request, 'cache', () => (centre.has(key) ? { ...centre.get(key) } : undefined)),
        put: (key, { ...entry }) => this.io(request, 'cache', () => void centre.set(key, entry)),
        delete: (key) => this.io(request, 'cache', () => void centre.delete(key)),
      },
      readVersions: async (after, limit) => {
        const startedAt = this.sim.now
        const newer = () =>
          [...this.versions]
            .map(([tag, version]) => ({ tag, version }))
            .filter(({ version }) => version > after)
        const rows = await this.io(request, 'D1', () =>
          newer()
            .sort((a, b) => b.version - a.version)
            .slice(0, limit),
        )
        this.promise(startedAt >= isolate.readAt + MAX_AGE, '2: one check an interval')
        isolate.readAt = startedAt
        return rows
      },
    }
  }

  async render(request, isolate, name, recorder) {
    const { source, lifetime, tag } = PAGES[name]
    const render = { request, name, epoch: isolate.epoch, startedAt: this.sim.now }
    // A write in between is reason enough for a second render.
    const isRival = (other) =>
      other.name === name && !other.request.isCutOff && other.request.epoch === isolate.epoch
    this.promise(
      request.epoch !== isolate.epoch || ![...isolate.renders].some(isRival),
      '2: one render at a time',
    )
    isolate.renders.add(render)
    recorder.lifetime = lifetime
    try {
      let value = tag && recorder.recall(tag)
      if (value === undefined) {
        value = await recorder.read(source, [tagOf(name)], () =>
          this.io(request, source.name, () => this.writes[tagOf(name)].length),
        )
        if (tag) recorder.remember(tag, value)
      }
      return {
        status: 200,
        headers: { name, value, build: isolate.build, startedAt: recorder.checkedAt },
        body: new Uint8Array(),
      }
    } finally {
      isolate.renders.delete(render)
    }
  }

  read(isolate, name) {
    const request = { at: this.sim.now, epoch: isolate.epoch }
    const [wasCalm, wrote = 0, last] = [this.isCalm, isolate.wrote[tagOf(name)], isolate.served[name]]
    const age = request.at - (last?.startedAt ?? Number.NEGATIVE_INFINITY)
    const mustNotWait =
      age < MAX_AGE + STALE && last.value >= wrote && last.startedAt > isolate.lastWriteAt && last.isOwn
    const job = {
      key: `${isolate.build}/${name}`,
      path: name,
      isOpenEnded: false,
      render: (recorder) => this.render(request, isolate, name, recorder),
    }
    const kept = isolate.cache.peek(job.key)
    const answer = kept ? Promise.resolve(kept) : isolate.cache.get(job, this.visit(request, isolate))
    this.requests.push(request)
    answer
      .then(({ entry: { headers: page }, state }) => {
        request.value = page.value
        isolate.served[name] = {
          ...page,
          isOwn: state === 'MISS' || (last?.isOwn && last.startedAt === page.startedAt),
        }
        this.promise(page.build === isolate.build && page.name === name, '5: this build, this page')
        this.promise(!mustNotWait || this.sim.now === request.at, '1: no waiting')
        if (!wasCalm || !this.isCalm) return
        this.promise(page.value >= wrote, '3: own writes at once')
        this.promise(
          page.value >= this.writes[tagOf(name)].filter((at) => at < request.at - MAX_AGE - STALE).length,
          '3: never older than maxAge + stale',
        )
      })
      .catch(() => {
        this.promise(!wasCalm || !this.isCalm, '4: no error while the sources are up')
        this.promise(
          this.sim.now - (last?.startedAt ?? Number.NEGATIVE_INFINITY) > STALE_IF_ERROR,
          '4: the last good page',
        )
      })
      .finally(() => {
        request.isAnswered = true
      })
    return request
  }

  async expectCurrent(isolate, name) {
    await this.sim.quiesce()
    await this.sim.advance(MAX_AGE)
    const wasCalm = this.isCalm
    this.read(isolate, name)
    await this.sim.quiesce()
    const second = this.read(isolate, name)
    await this.sim.quiesce()
    this.promise(
      !wasCalm || second.value === this.writes[tagOf(name)].length,
      '3: current after maxAge and one request',
    )
  }
}

async function brokenPromises(seed) {
  const world = new World(seed)
  const { sim } = world
  const cutOff = (request = {}) => Object.assign(request, { isCutOff: true })
  const steps = [
    ...Array(8).fill((isolate, name) => world.read(isolate, name)),
    ...Array(3).fill((isolate, name) => world.write(isolate, name)),
    ...Array(4).fill(() => sim.advance(sim.random(60))),
    ...Array(3).fill(() => sim.advance(sim.random(sim.pick([12_000, 12_000, 90_000, 700_000])))),
    (isolate, name) => [1, 2, 3].map(() => world.read(isolate, name)),
    (isolate, name) => world.expectCurrent(isolate, name),
    () => cutOff(sim.pick(world.requests.slice(-3))),
    () => (sim.random(4) === 0 ? world.deploy() : world.newIsolate(sim.random(3))),
    () => (sim.random(2) === 0 ? sim.pick(world.centres).clear() : world.toggle('cache')),
    ...(seed % 2 === 0 ? [() => world.toggle(sim.pick(['D1', 'loader']))] : []),
  ]
  for (let step = 0; step < 50; step++) {
    await sim.pick(steps)(sim.pick(world.isolates), sim.pick(NAMES))
    await sim.advance(0)
  }
  for (const fault of [...world.down]) world.toggle(fault)
  await sim.advance(RECOVERY + 1)
  await world.expectCurrent(sim.pick(world.isolates), sim.pick(NAMES))
  world.promise(
    world.requests.every(({ isAnswered, isCutOff }) => isAnswered || isCutOff),
    'every request is answered',
  )
  return world.broken
}

async function firstFailure(runs) {
  for (let seed = 1; seed <= runs; seed++) {
    const [promise] = await brokenPromises(seed)
    if (promise) return `seed ${seed} broke ${promise}`
  }
  return undefined
}

const { log, error } = console
beforeEach(() => void Object.assign(console, { log() {}, error() {} }))
afterEach(() => {
  Object.assign(console, { log, error })
  vi.restoreAllMocks()
})

test('the promises hold over 3,000 interleavings', async () => {
  expect(await firstFailure(3000)).toBeUndefined()
})

test('the model fails without the version check', async () => {
  const { catchUp } = Versions.prototype
  vi.spyOn(Versions.prototype, 'catchUp').mockImplementation(function (...args) {
    this.seen.outdates = () => false
    return catchUp.apply(this, args)
  })
  expect(await firstFailure(50)).toMatch(/broke 3: /)
})

test('the model fails without the single flight', async () => {
  vi.spyOn(SingleFlight.prototype, 'run').mockImplementation((_key, _visit, work) => work())
  expect(await firstFailure(50)).toMatch(/broke 2: /)
})
