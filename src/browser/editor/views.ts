import { find } from './dom.ts'

/** The width from which the stylesheet keeps the text in sight, with one other view beside it. */
const wide = matchMedia('(min-width: 60rem)')

export function showView(wanted: string): void {
  const form = find('#editor')
  if (wanted === 'write' && wide.matches && form.dataset.view) return
  const view = wanted === 'write' && wide.matches ? 'preview' : wanted
  form.dataset.view = view
  for (const button of form.querySelectorAll<HTMLElement>('[data-shows]'))
    button.ariaPressed = String(button.dataset.shows === view)
  form.dispatchEvent(new Event('viewchange'))
}

/** Focuses an element, whichever view it is in. */
export function reveal(element: HTMLElement): void {
  const view = element.closest<HTMLElement>('[data-pane]')?.dataset.pane
  if (view) showView(view)
  element.focus()
}

export function switchViews(form: HTMLFormElement): void {
  showView(form.querySelector('iframe[srcdoc]') ? 'preview' : 'write')
  wide.addEventListener('change', () => {
    if (/write|preview/.test(form.dataset.view ?? '')) showView(wide.matches ? 'preview' : 'write')
  })
  form.addEventListener('click', ({ target }) => {
    const view = (target as Element).closest<HTMLElement>('[data-shows]')?.dataset.shows
    if (view) showView(view)
  })
  // The browser cannot point at a field that is out of sight.
  form.addEventListener('invalid', ({ target }) => reveal(target as HTMLElement), true)
}
