import { join, relative, sep } from 'node:path'
import { readCached } from '../../compiler/cache.ts'
import { OUTPUT_DIRECTORY } from '../../compiler/context.ts'
import { type Diagnostic, formatWithCode } from '../../compiler/diagnostics/diagnostics.ts'
import { DeferredImages } from '../../compiler/images/encode.ts'
import { type BuildResult, build } from '../../compiler/index.ts'
import { BuildMemory } from '../../compiler/memory.ts'
import type { BuildState } from '../../core/development.ts'
import { MEDIA_PREFIX } from '../../core/urls/media.ts'
import { PRIVATE_PREFIX } from '../../core/urls/paths.ts'
import { reportBuild } from '../build.ts'
import { withBuildLock } from '../support/build-lock.ts'
import { type Generated, GeneratedModules } from './generated-modules.ts'

const IDLE_MS = 2000
/** With more changes than this, as when a branch is checked out, it is quicker to check every file. */
const FEW_CHANGES = 50

/** Rebuilds the site in this process, and keeps in memory what makes the next build quick. */
export class Builder {
  readonly #root: string
  readonly #generated: GeneratedModules
  readonly #memory = new BuildMemory()
  readonly #images: DeferredImages
  readonly #requestBuild: () => void
  readonly #idle = setTimeout(() => this.#whenIdle(), IDLE_MS).unref()
  #isEncoding = false
  #hasNewImages = false
  #warned = new Set<string>()
  #lastGood: BuildResult | undefined
  /** Of the build before this one, if it succeeded. */
  #checked: BuildResult['checked']

  constructor(root: string, requestBuild: () => void) {
    this.#root = root
    this.#images = new DeferredImages(root)
    this.#requestBuild = requestBuild
    this.#generated = new GeneratedModules(root)
  }

  /** The files whose code pages show, which may be anywhere in the site. */
  get codeFiles(): Iterable<string> {
    return this.#memory.codeFiles
  }

  /** `changed` lists the paths changed since the last call. If it is undefined, any file may have changed. */
  async build(changed: string[] | undefined): Promise<Generated & { state: BuildState }> {
    const [root, memory] = [this.#root, this.#memory]
    const few = changed && changed.length <= FEW_CHANGES ? changed : undefined
    const files = few?.map((path) => relative(root, path).replaceAll(sep, '/'))
    if (!files) memory.forget()
    else for (const file of files) memory.forget(file)
    const last = this.#hasNewImages ? undefined : this.#checked
    const since = last && files && { last, changed: new Set(files) }
    this.#checked = undefined
    this.#hasNewImages = false

    return withBuildLock(root, 'development', async () => {
      const start = performance.now()
      const result = await build(
        root,
        'development',
        { memory, isLazy: true, deferredImages: this.#images },
        since,
      )
      this.#checked = result.checked
      const elapsed = performance.now() - start
      reportBuild(
        { ...result, diagnostics: this.#withoutOldWarnings(result.diagnostics), elapsed },
        'development',
      )
      this.#idle.refresh()
      if (result.summary) this.#lastGood = result
      const mistakes = result.diagnostics.filter(({ severity }) => severity === 'error').map(formatWithCode)
      const { page = '', styles = '' } =
        readCached<BuildState>(join(root, OUTPUT_DIRECTORY, 'development.json')) ?? {}
      return { ...(await this.#generated.read()), state: { page, styles, mistakes } }
    })
  }

  /** The file for an asset that is made when it is first asked for: a new photo, a social card or the search index. */
  async makeOnRequest(url: string): Promise<string | undefined> {
    const { drawCard, summary } = this.#lastGood ?? {}
    if (!url.startsWith(PRIVATE_PREFIX + MEDIA_PREFIX)) return summary?.indexOnRequest?.(url)
    const mediaUrl = url.slice(PRIVATE_PREFIX.length)
    return (await this.#images.fileFor(mediaUrl)) ?? drawCard?.(mediaUrl)
  }

  async #whenIdle(): Promise<void> {
    this.#memory.save()
    if (this.#isEncoding || !this.#lastGood) return
    this.#isEncoding = true
    if (await this.#images.encodeAll()) {
      // So that the next build checks the whole site, even if a save joins it.
      this.#hasNewImages = true
      this.#requestBuild()
    }
    this.#isEncoding = false
  }

  /** Warnings that were printed on every save would bury the new ones. */
  #withoutOldWarnings(diagnostics: Diagnostic[]): Diagnostic[] {
    const keyOf = ({ place, message }: Diagnostic): string => `${place.file}: ${message}`
    const before = this.#warned
    this.#warned = new Set(diagnostics.map(keyOf))
    return diagnostics.filter(
      (diagnostic) => diagnostic.severity === 'error' || !before.has(keyOf(diagnostic)),
    )
  }
}
