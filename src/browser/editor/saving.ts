import morphdom from 'morphdom'
import { create, fieldOf, find, type Values, valuesOf } from './dom.ts'
import type { Recovery } from './recovery.ts'
import { reveal } from './views.ts'

const TIMEOUT = 30_000

/**
 * Sends the form as the browser would, and takes from the page that comes back only the parts that a save can
 * change. So the cursor and undo outlast a save, and the text outlasts a lost connection.
 */
export function saveInPlace(form: HTMLFormElement, recovery: Recovery): void {
  let isNative = false
  form.addEventListener('submit', async (event) => {
    const button = event.submitter as HTMLButtonElement
    if (isNative) return
    event.preventDefault()
    // Preview is the form's first button, which Enter in any field presses.
    if (form.ariaBusy || button.value === 'preview') return
    const sent = valuesOf(form)
    form.ariaBusy = 'true'
    const answer = await send(form, button)
    form.ariaBusy = null
    if (!answer)
      return complain('The site cannot be reached. Your text is still here, so try again in a moment.')
    const next = answer.page.querySelector<HTMLFormElement>('#editor')
    if (!next) {
      // The login page, most likely, which carries the text through.
      isNative = true
      return form.requestSubmit(button)
    }
    const saved = valuesOf(next)
    adopt(form, next, sent, saved)
    if (!('unsaved' in next.dataset)) {
      history.replaceState(null, '', answer.url)
      recovery.markSaved(saved)
    }
    form.dispatchEvent(new Event('input'))
    pointAtOutcome(form)
  })

  form.addEventListener('input', ({ isTrusted }) => {
    if (isTrusted) form.querySelector('.notice')?.remove()
    labelPublish(form)
  })
  form.addEventListener('click', async ({ target }) => {
    const button = (target as Element).closest<HTMLElement>('[data-copies]')
    if (!button) return
    const field = find<HTMLInputElement>(`#${button.dataset.copies}`)
    field.select()
    await navigator.clipboard.writeText(field.value)
    button.textContent = 'Copied'
  })
  labelPublish(form)
  pointAtOutcome(form)
}

async function send(
  form: HTMLFormElement,
  button: HTMLButtonElement,
): Promise<{ page: Document; url: string } | undefined> {
  try {
    const response = await fetch(button.getAttribute('formaction') ?? form.getAttribute('action') ?? '', {
      method: 'POST',
      body: new FormData(form, button),
      headers: { accept: 'text/html' },
      signal: AbortSignal.timeout(TIMEOUT),
    })
    const page = new DOMParser().parseFromString(await response.text(), 'text/html')
    return response.status >= 500 && !page.querySelector('#editor') ? undefined : { page, url: response.url }
  } catch {
    return undefined
  }
}

function adopt(form: HTMLFormElement, next: HTMLFormElement, sent: Values, saved: Values): void {
  const typed = valuesOf(form)
  form.setAttribute('action', next.getAttribute('action') ?? '')
  // A page made while the database is down knows nothing of the post but its text.
  const parts = 'partial' in next.dataset ? '#messages' : '[data-part]'
  for (const part of next.querySelectorAll(parts)) {
    const present = document.getElementById(part.id)
    if (present) morphdom(present, part)
  }
  for (const [name, value] of Object.entries(saved)) {
    const field = fieldOf(form, name)
    if (!field) continue
    // What was typed while the request was on its way is newer than its answer.
    const wanted = typed[name] === sent[name] ? value : (typed[name] ?? value)
    if (field.value !== wanted) field.value = wanted
    field.ariaInvalid = fieldOf(next, name)?.ariaInvalid ?? null
  }
}

function pointAtOutcome(form: HTMLFormElement): void {
  const outcome =
    form.querySelector<HTMLElement>('[aria-invalid=true]') ??
    form.querySelector<HTMLElement>('[data-outcome]')
  if (outcome) reveal(outcome)
  else if (document.activeElement === document.body && form.querySelector('.notice'))
    find('[value=publish]', form).focus()
}

function complain(textContent: string): void {
  find('#messages').replaceChildren(create('p', { className: 'message error', role: 'alert', textContent }))
}

/** A date that is still to come in the site's zone makes Publish into Schedule. */
function labelPublish(form: HTMLFormElement): void {
  // Sweden writes dates as the field does.
  const now = new Date().toLocaleString('sv', { timeZone: form.dataset.zone }).replace(' ', 'T')
  find('[value=publish]', form).textContent =
    (fieldOf(form, 'date')?.value ?? '') > now ? 'Schedule' : 'Publish'
}
