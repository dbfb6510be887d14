import { statSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { writeAtomically } from '../../files.ts'
import { readCached } from '../../remembered.ts'
import { runTasks } from '../tasks.ts'
import { cachedFile } from '../variant-store.ts'
import type { Painter } from './draw.ts'
import type { CardPlan } from './plan.ts'

/** Keeps what is drawn, and what cannot be, with the image variants. */
export class Easel {
  readonly #root: string
  #painter: Promise<Painter> | undefined

  constructor(root: string) {
    this.#root = root
  }

  bytesOf({ name }: CardPlan): number | undefined {
    return statSync(cachedFile(this.#root, name), { throwIfNoEntry: false })?.size
  }

  missingFrom({ name }: CardPlan): string[] | undefined {
    const path = cachedFile(this.#root, `${name}.json`)
    return statSync(path, { throwIfNoEntry: false }) && readCached(path)
  }

  /** The drawing code loads only now, so a build with nothing to draw never pays for it. */
  async drawAll(cards: CardPlan[]): Promise<void> {
    const wanted = cards.filter((card) => !this.bytesOf(card) && !this.missingFrom(card))
    const distinct = [...new Map(wanted.map((card) => [card.name, card])).values()]
    // One more than the cores, so that none idles while a file is written.
    await runTasks(
      distinct,
      { label: 'Drawing cards', concurrency: availableParallelism() + 1 },
      async (card) => {
        this.#painter ??= import('./draw.ts').then((module) => new module.Painter())
        const drawn = await (await this.#painter).draw(card)
        if (Array.isArray(drawn))
          writeAtomically(cachedFile(this.#root, `${card.name}.json`), JSON.stringify(drawn))
        else writeAtomically(cachedFile(this.#root, card.name), drawn)
      },
    )
  }
}
