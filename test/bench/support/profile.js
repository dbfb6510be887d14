import { once } from 'node:events'

/**
 * The time in a V8 profile that is not waiting. It covers one isolate, so the emulated D1 and cache are left out.
 * So is `console.log`, for which local workerd loads Node's formatter on first use.
 */
function busyMilliseconds({ nodes, samples, timeDeltas }) {
  const named = (pattern) =>
    nodes.filter(({ callFrame }) => pattern.test(callFrame.functionName)).map(({ id }) => id)
  const logging = new Set(named(/^log$/))
  for (const id of logging)
    for (const child of nodes.find((node) => node.id === id).children ?? []) logging.add(child)
  const leftOut = new Set([...logging, ...named(/^\((idle|program|root)\)$/)])
  // A long gap between samples is time outside the isolate, so each sample counts as the usual gap.
  const gap = timeDeltas.toSorted((a, b) => a - b)[timeDeltas.length >> 2]
  return (samples.filter((id) => !leftOut.has(id)).length * gap) / 1000
}

async function inspector(miniflare) {
  const socket = new WebSocket(new URL('/core:user:site', await miniflare.getInspectorURL()), {
    headers: { origin: 'http://localhost' },
  })
  await once(socket, 'open')
  let id = 0
  return async (method, params) => {
    socket.send(JSON.stringify({ id: ++id, method, params }))
    for (;;) {
      const reply = JSON.parse((await once(socket, 'message'))[0].data)
      if (reply.id === id) return reply.result
    }
  }
}

/** `busy` gives the CPU time, in milliseconds, that the site's isolate takes while some work runs. */
export async function profiler(miniflare) {
  const send = await inspector(miniflare)
  await send('Profiler.enable')
  await send('Profiler.setSamplingInterval', { interval: 100 })
  const busy = async (work) => {
    await send('Profiler.start')
    await work()
    return busyMilliseconds((await send('Profiler.stop')).profile)
  }
  return { send, busy }
}
