// Runs in the browser, in development only.

import type { BuildState } from '../core/development.ts'

const NAME = 'selvedge-live-reload'
const RETRY = 100
const { searchParams } = new URL(import.meta.url)
const shown = { page: searchParams.get('page'), styles: searchParams.get('styles') }

function apply({ page, styles, mistakes }: BuildState): void {
  showMistakes(mistakes)
  if (mistakes.length > 0) return
  if (page !== shown.page) reload()
  else if (styles !== shown.styles) swapStylesheets(styles)
}

function reload(): void {
  sessionStorage.setItem(NAME, JSON.stringify([location.href, scrollX, scrollY]))
  location.reload()
}

function restoreScroll(): void {
  const [href, left, top] = JSON.parse(sessionStorage.getItem(NAME) ?? '[]')
  sessionStorage.removeItem(NAME)
  if (href === location.href) scrollTo({ left, top, behavior: 'instant' })
}

/** The old sheet stays until the new one has loaded, so the page never flashes bare. */
function swapStylesheets(styles: string): void {
  shown.styles = styles
  for (const link of document.querySelectorAll<HTMLLinkElement>(
    'link[rel~="stylesheet"]:not([data-replaced])',
  )) {
    const url = new URL(link.href)
    if (url.origin !== location.origin) continue
    url.searchParams.set('v', styles)
    const fresh = link.cloneNode() as HTMLLinkElement
    fresh.href = url.href
    fresh.onload = fresh.onerror = () => link.remove()
    link.dataset.replaced = ''
    link.after(fresh)
  }
}

function showMistakes(mistakes: string[]): void {
  document.getElementById('selvedge-overlay')?.remove()
  if (mistakes.length === 0) return
  const overlay = document.createElement('pre')
  overlay.id = 'selvedge-overlay'
  overlay.role = 'alert'
  overlay.textContent = `The build failed. This clears when it is mended.\n\n${mistakes.join('\n\n')}`
  // Set through the CSSOM, which a content security policy allows.
  overlay.style.cssText = `all: initial; position: fixed; inset: 0; z-index: 2147483647; overflow: auto; padding: 2rem;
    border-top: 6px solid #e5484d; background: #1a1518; color: #fbeeee; white-space: pre; font: 14px/1.6 ui-monospace, monospace`
  document.body.append(overlay)
}

/** Keeps one stream open until `signal` aborts. */
function listen(onState: (state: BuildState) => void, signal?: AbortSignal): void {
  if (signal?.aborted) return
  const source = new EventSource('/live-reload')
  signal?.addEventListener('abort', () => source.close())
  source.onmessage = ({ data }) => onState(JSON.parse(data))
  // A browser gives up on an error status, which is what wrangler answers while it restarts.
  source.onerror = () => {
    source.close()
    setTimeout(listen, RETRY, onState, signal)
  }
}

/** A browser allows six connections to a host, so one tab holds the stream and tells the others. */
function listenAsGroup(): void {
  const channel = new BroadcastChannel(NAME)
  channel.onmessage = ({ data }) => apply(data)
  void navigator.locks.request(NAME, () => {
    listen((state) => {
      channel.postMessage(state)
      apply(state)
    })
    return new Promise(() => {})
  })
  // The tab that holds the stream may have heard of this build before this tab was listening.
  const once = new AbortController()
  listen((state) => {
    once.abort()
    apply(state)
  }, once.signal)
}

/** Locks need HTTPS or localhost. Over a LAN, only the tab in view listens. */
function listenWhileVisible(): void {
  let visible = new AbortController()
  const update = (): void => {
    visible.abort()
    visible = new AbortController()
    if (!document.hidden) listen(apply, visible.signal)
  }
  document.addEventListener('visibilitychange', update)
  update()
}

addEventListener('load', restoreScroll)
if (isSecureContext) listenAsGroup()
else listenWhileVisible()
