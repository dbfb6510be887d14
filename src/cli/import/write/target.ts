import { existsSync, readFileSync, rmdirSync, rmSync, statSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { OUTPUT_DIRECTORY } from '../../../compiler/context.ts'
import { digest, writeAtomically } from '../../../compiler/files.ts'
import { packageFile } from '../../../compiler/package.ts'

type Outcome = 'written' | 'unchanged' | 'kept' | 'removed'

/** Where a file goes that the build cannot take. */
export const ASIDE = 'not-imported'

/** The new site's files. It changes only those that are still as the starter or an earlier import wrote them. */
export class Target {
  readonly outcomes = new Map<string, Outcome>()
  readonly #root: string
  readonly #isDryRun: boolean
  readonly #ledgerPath: string
  /** What earlier imports of the same source wrote: a digest by file. */
  readonly #ledger: Map<string, string>

  constructor(root: string, source: string, isDryRun: boolean) {
    this.#root = root
    this.#isDryRun = isDryRun
    this.#ledgerPath = join(root, OUTPUT_DIRECTORY, `import-${digest(source)}.json`)
    this.#ledger = new Map(
      existsSync(this.#ledgerPath) ? JSON.parse(readFileSync(this.#ledgerPath, 'utf8')) : [],
    )
  }

  read(file: string): Buffer | undefined {
    return bytesAt(join(this.#root, file))
  }

  /** Whether it is still the starter's. */
  isSample(file: string): boolean {
    const sample = bytesAt(packageFile(file))?.toString('latin1')
    // Git may have changed the line ends.
    return (
      sample !== undefined &&
      this.read(file)?.toString('latin1').replaceAll('\r\n', '\n') === sample.replaceAll('\r\n', '\n')
    )
  }

  wasImported(file: string): boolean {
    return this.#ledger.has(file)
  }

  /** Whether writing it would lose nothing of the author's. One that was imported and then deleted stays so. */
  isFree(file: string): boolean {
    const present = this.read(file)
    if (!present) return !this.#ledger.has(file) && !existsSync(join(this.#root, file))
    return this.#ledger.get(file) === digest(present) || this.isSample(file)
  }

  write(file: string, contents: string | Buffer): Outcome {
    const outcome = this.read(file)?.equals(Buffer.from(contents))
      ? 'unchanged'
      : this.isFree(file)
        ? 'written'
        : 'kept'
    if (outcome === 'written') this.amend(file, contents)
    if (outcome !== 'kept') this.#ledger.set(file, digest(contents))
    if (this.outcomes.get(file) !== 'written') this.outcomes.set(file, outcome)
    return outcome
  }

  /** For a file that has been merged with the author's. */
  amend(file: string, contents: string | Buffer): void {
    const isSame = this.read(file)?.equals(Buffer.from(contents))
    if (!isSame && !this.#isDryRun) writeAtomically(join(this.#root, file), contents)
    if (this.outcomes.get(file) !== 'written') this.outcomes.set(file, isSame ? 'unchanged' : 'written')
  }

  remove(file: string): void {
    this.outcomes.set(file, 'removed')
    if (this.#isDryRun) return
    rmSync(join(this.#root, file), { force: true })
    try {
      for (let folder = dirname(file); folder.includes('/'); folder = dirname(folder))
        rmdirSync(join(this.#root, folder))
    } catch {
      // The folder holds something else.
    }
  }

  /** Whether this import wrote it, and nobody has changed it since. */
  isOurs(file: string): boolean {
    return this.#ledger.has(file) && this.isFree(file)
  }

  setAside(file: string): void {
    const contents = this.read(file) ?? ''
    this.write(`${ASIDE}/${file}`, contents)
    this.remove(file)
  }

  /** Removes what an earlier run wrote and this one would not, such as a post that has since been withdrawn. */
  removeLeftovers(): void {
    for (const file of this.#ledger.keys()) {
      if (this.outcomes.has(file) || file.startsWith(`${ASIDE}/`) || !this.isOurs(file)) continue
      // What the starter needs goes back to how it was.
      const sample = /\/post\.html$|\/\[tag\]/.test(file) ? bytesAt(packageFile(file)) : undefined
      if (sample) this.amend(file, sample)
      else this.remove(file)
      this.#ledger.delete(file)
    }
  }

  save(): void {
    if (!this.#isDryRun) writeAtomically(this.#ledgerPath, JSON.stringify([...this.#ledger]))
  }
}

function bytesAt(path: string): Buffer | undefined {
  try {
    return statSync(path).isFile() ? readFileSync(path) : undefined
  } catch {
    return undefined
  }
}
