import client from 'embedded:live-reload'
import { escapeHtml } from '../../core/html/escape.ts'
import type { Development } from '../bundle.ts'
import { plainPage } from '../pages/plain-page.ts'
import { withCarried } from './carried-assets.ts'

/** What the browser is told. `page` is empty while there has been no good build. */
export interface BuildState {
  styles: string
  page: string
  mistakes: string[]
}

const HEARTBEAT = 1000

/**
 * Only a development bundle imports this. Wrangler restarts the Worker after each build, which closes the
 * stream, so the one event that a stream needs is the state of the build that answers it.
 */
export function liveReload(state: BuildState, carried: Record<string, string>): Development {
  const script = `<script type="module" src="/live-reload.js?page=${state.page}&amp;styles=${state.styles}"></script>`
  const decorate = (html: string): string => {
    const end = [...html.matchAll(/<\/body>/gi)].at(-1)?.index ?? html.length
    return html.slice(0, end) + script + html.slice(end)
  }
  return {
    decorate,
    handle(c) {
      c.env = { ...c.env, ASSETS: withCarried(c.env.ASSETS, carried) }
      if (c.req.path === '/live-reload') return events(state)
      if (c.req.path === '/live-reload.js')
        return c.body(client, 200, { 'content-type': 'text/javascript; charset=utf-8' })
      if (state.page !== '' || c.req.path === '/health') return undefined
      return c.html(
        decorate(
          plainPage('en', 'The build failed', `<pre>${escapeHtml(state.mistakes.join('\n\n'))}</pre>`),
        ),
        500,
      )
    },
  }
}

function events(state: BuildState): Response {
  const encoder = new TextEncoder()
  const stream = new ReadableStream({
    start: (controller) =>
      controller.enqueue(encoder.encode(`retry: 100\ndata: ${JSON.stringify(state)}\n\n`)),
    // With no timer pending, the runtime would take the request for hung.
    async pull(controller) {
      await scheduler.wait(HEARTBEAT)
      controller.enqueue(encoder.encode(':\n\n'))
    },
  })
  // Compression would hold the events back.
  return new Response(stream, {
    headers: { 'content-type': 'text/event-stream', 'content-encoding': 'identity' },
  })
}
