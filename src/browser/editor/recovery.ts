import { create, fieldOf, find, setValue, type Values, valuesOf } from './dom.ts'

const PREFIX = 'selvedge:unsaved:'
/** Fields of the form that are no part of the post. */
const PASSING = ['id', 'revision', 'check', 'alt', 'upload', 'days']

interface Copy {
  key: string
  time: number
  values: Values
}

/**
 * Keeps what is typed and not saved in the browser, so the site and its history know nothing of it. Each tab has a
 * copy of its own and holds a lock of that name while it lives, so a copy with no lock is one to bring back.
 */
export class Recovery {
  readonly #form: HTMLFormElement
  readonly #key = PREFIX + crypto.getRandomValues(new Uint32Array(2)).join('-')
  /** Undefined on a page that was sent with unsaved text in it. */
  #saved: Values | undefined
  #isAtRisk = false

  constructor(form: HTMLFormElement) {
    this.#form = form
    this.#saved = 'unsaved' in form.dataset ? undefined : valuesOf(form)
    void navigator.locks?.request(this.#key, () => new Promise(() => {}))
    form.addEventListener('input', ({ isTrusted }) => {
      if (isTrusted) withdrawDiscard()
      this.#keep()
    })
    addEventListener('beforeunload', (event) => this.#isAtRisk && event.preventDefault())
    this.#keep()
    void this.#bringBack()
  }

  markSaved(values: Values): void {
    this.#saved = values
    withdrawDiscard()
    this.#keep()
  }

  #keep(): void {
    const values = valuesOf(this.#form)
    const isSaved = this.#saved !== undefined && isSame(values, this.#saved)
    try {
      if (isSaved) localStorage.removeItem(this.#key)
      else localStorage.setItem(this.#key, JSON.stringify({ time: Date.now(), values }))
      this.#isAtRisk = false
    } catch {
      this.#isAtRisk = !isSaved
    }
    find('#kept').textContent = isSaved ? '' : this.#isAtRisk ? 'Not saved' : 'Kept on this device'
  }

  async #bringBack(): Promise<void> {
    const { held = [] } = (await navigator.locks?.query()) ?? {}
    const now = valuesOf(this.#form)
    const left = copies().filter(
      ({ key, values }) =>
        key !== this.#key && values.id === now.id && !held.some(({ name }) => name === key),
    )
    for (const { key, values } of left) if (isSame(values, now)) localStorage.removeItem(key)
    const copy = left.find(({ values }) => !isSame(values, now))
    const banner = find('#recovered')
    banner.hidden = !copy
    if (!copy) return

    const when = new Date(copy.time).toLocaleString('en', {
      dateStyle: 'medium',
      timeStyle: 'short',
      timeZone: this.#form.dataset.zone,
    })
    const show = (isRestored: boolean): void => {
      find('#restore').hidden = isRestored
      find('span', banner).textContent = isRestored
        ? `Your unsaved text from ${when} is back.`
        : `This device has other unsaved text, from ${when}: “${copy.values.title || 'Untitled'}”.`
    }
    const restore = (): void => {
      this.#fill(copy.values)
      if (!this.#isAtRisk) localStorage.removeItem(copy.key)
      show(true)
    }
    const isUntouched = this.#saved !== undefined && isSame(now, this.#saved)
    const isOlderRevision = new URLSearchParams(location.search).has('revision')
    if (isUntouched && !isOlderRevision && copy.values.revision === now.revision) restore()
    else show(false)

    let before = now
    find('#restore').onclick = () => {
      before = valuesOf(this.#form)
      restore()
      find('#discard').focus()
    }
    find('#discard').onclick = () => {
      if (find('#restore').hidden) this.#fill(before)
      localStorage.removeItem(copy.key)
      find('#title').focus()
      void this.#bringBack()
    }
  }

  /** The revision comes along, so that saving over a newer one is shown as the conflict that it is. */
  #fill(values: Values): void {
    for (const [name, value] of Object.entries(values)) {
      const field =
        fieldOf(this.#form, name) ?? this.#form.appendChild(create('input', { type: 'hidden', name }))
      if (field.value !== value) setValue(field, value)
    }
  }
}

/** Once text that came back has been worked on, to discard it would lose that work too. */
function withdrawDiscard(): void {
  if (find('#restore').hidden) find('#recovered').hidden = true
}

function isSame(a: Values, b: Values): boolean {
  return Object.keys({ ...a, ...b }).every(
    (name) => PASSING.includes(name) || (a[name] ?? '') === (b[name] ?? ''),
  )
}

/** Newest first. A browser may refuse its storage, and the site's own scripts share it. */
function copies(): Copy[] {
  try {
    return Object.keys(localStorage)
      .filter((key) => key.startsWith(PREFIX))
      .map((key): Copy => ({ ...JSON.parse(localStorage.getItem(key) ?? ''), key }))
      .sort((a, b) => b.time - a.time)
  } catch {
    return []
  }
}
