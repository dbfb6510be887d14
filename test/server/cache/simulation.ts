/** A seeded world with a virtual clock, in which a request can be cut off between any two of its steps. */
export class Simulation {
  now = 1_000_000
  #seed
  #events = []

  constructor(seed) {
    this.#seed = seed * 7919 + 1
  }

  /** From 0 up to, and not including, `bound`. */
  random(bound) {
    this.#seed = (this.#seed * 48_271) % 2_147_483_647
    return (this.#seed >> 4) % bound
  }

  pick(options) {
    return options[this.random(options.length)]
  }

  after(owner, milliseconds, run) {
    const event = { owner, at: this.now + milliseconds, run }
    this.#events.push(event)
    return () => {
      event.run = undefined
    }
  }

  /** Some I/O: usually quick, now and then slow. It never ends if its request is cut off. */
  latency(owner) {
    return new Promise((resolve) =>
      this.after(owner, 1 + this.random(this.random(8) === 0 ? 1500 : 40), resolve),
    )
  }

  async advance(milliseconds) {
    const end = this.now + milliseconds
    await this.#runUntil(end)
    this.now = end
  }

  /** Runs until nothing is left to happen, or gives up after five minutes. */
  quiesce() {
    return this.#runUntil(this.now + 300_000)
  }

  async #runUntil(end) {
    for (;;) {
      for (let turn = 0; turn < 30; turn++) await undefined
      this.#events = this.#events
        .filter(({ owner, run }) => run && !owner.isCutOff)
        .sort((a, b) => a.at - b.at)
      if (!(this.#events[0]?.at <= end)) return
      const { at, run } = this.#events.shift()
      this.now = at
      run()
    }
  }
}
