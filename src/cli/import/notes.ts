import { stripVTControlCharacters } from 'node:util'

interface Note {
  file: string
  line?: number
  message: string
}

/** Reports on one file. `near` is some of its text, which gives the line. */
export type Report = (message: string, near?: string) => void

const KINDS_SHOWN = 15

/** What needs a person. */
export class Notes {
  readonly #notes = new Map<string, Note>()

  add(file: string, message: string, line?: number): void {
    // Copied, since a slice of a post would keep all of it in memory.
    const note = structuredClone({ file, line, message })
    this.#notes.set(`${note.file}:${line}:${note.message}`, note)
  }

  about(file: string, text: string, firstLine = 1): Report {
    return (message, near) => {
      const offset = near ? text.indexOf(near) : -1
      this.add(file, message, firstLine + (offset < 0 ? 0 : text.slice(0, offset).split('\n').length - 1))
    }
  }

  get all(): string[] {
    return [...this.#notes.values()].map(format)
  }

  /** The first of each kind, with a count of the rest. A kind is a message without what it quotes. */
  get summary(): string[] {
    const kinds = new Map<string, Note[]>()
    for (const note of this.#notes.values()) {
      const kind = note.message.replace(/".*"|\S*[/\d]\S*/g, '')
      if (!kinds.get(kind)?.push(note)) kinds.set(kind, [note])
    }
    return [...kinds.values()].slice(0, KINDS_SHOWN).flatMap((notes) => {
      const shown = notes.slice(0, notes.length > 4 ? 3 : 4).map(format)
      return notes.length > 4 ? [...shown, `  and ${notes.length - 3} more like these`] : shown
    })
  }
}

function format({ file, line, message }: Note): string {
  const text = `${file}${line === undefined ? '' : `:${line}`}: ${message}`
  return stripVTControlCharacters(text).replace(/\p{Cc}+/gu, ' ')
}
