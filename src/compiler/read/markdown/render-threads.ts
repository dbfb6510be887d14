import { availableParallelism } from 'node:os'
import type { Worker } from 'node:worker_threads'
import type { Dialect } from '../../../core/markdown/render.ts'
import { packageFile } from '../../package.ts'
import type { RenderedBody } from '../pages/page.ts'

/** With fewer, a thread takes longer to warm up than it saves. */
const PAGES_A_THREAD = 2500
const MAX_THREADS = 4

export type RenderJob = [text: string, bodyStart: number, allowsHtml?: boolean, dialect?: Dialect]

/**
 * Renders Markdown on the other cores. The threads take the pages that they are offered from the first, and the build
 * takes them from the last. Whoever sets a page's flag in `claims` renders it, so nobody waits for work.
 */
export class RenderThreads {
  readonly #claims: Int32Array
  readonly #threads: Worker[]
  readonly #bodies = new Map<number, RenderedBody>()
  readonly #exits: Promise<unknown>[]

  constructor(
    pages: number,
    length = Math.min(availableParallelism() - 1, Math.floor(pages / PAGES_A_THREAD), MAX_THREADS),
  ) {
    this.#claims = new Int32Array(new SharedArrayBuffer(pages * 4))
    this.#threads = Array.from({ length }, () => {
      const { Worker } = process.getBuiltinModule('node:worker_threads')
      // What a failed thread left undone, the build does itself, and so meets the error there.
      return new Worker(packageFile('dist/cli/render-thread.cjs'), { workerData: this.#claims, execArgv: [] })
        .on('message', ([index, body]) => this.#bodies.set(index, body))
        .on('error', () => {})
    })
    this.#exits = this.#threads.map((thread) => new Promise((resolve) => thread.on('exit', resolve)))
  }

  offer(index: number, job: RenderJob): void {
    this.#threads[index % this.#threads.length]?.postMessage([index, job])
  }

  /** False if a thread has taken this page. */
  claim(index: number): boolean {
    return Atomics.exchange(this.#claims, index, 1) === 0
  }

  /** Ends the threads, and gives what they rendered. */
  async finish(): Promise<Map<number, RenderedBody>> {
    for (const thread of this.#threads) thread.postMessage([])
    await Promise.all(this.#exits)
    return this.#bodies
  }
}
