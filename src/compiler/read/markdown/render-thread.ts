// What each of the `RenderThreads` runs.
import { on } from 'node:events'
import { type MessagePort, parentPort, workerData } from 'node:worker_threads'
import { renderMarkdown } from './render-markdown.ts'
import type { RenderJob } from './render-threads.ts'

async function work(port: MessagePort, claims: Int32Array): Promise<void> {
  for await (const [message] of on(port, 'message')) {
    const [index, job]: [number, RenderJob?] = message
    if (!job) return port.close()
    if (Atomics.exchange(claims, index, 1) === 0) port.postMessage([index, await renderMarkdown(...job)])
  }
}

if (parentPort) void work(parentPort, workerData)
