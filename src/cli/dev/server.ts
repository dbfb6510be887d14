import { join, resolve } from 'node:path'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { stampOf } from '../../compiler/cache.ts'
import { OUTPUT_DIRECTORY } from '../../compiler/context.ts'
import { type StartFailure, WORKER_MODULE } from '../../core/development.ts'
import { serveAsset } from './assets.ts'
import { Builder } from './builder.ts'
import { Channel } from './channel.ts'
import { type Config, readConfig } from './config.ts'
import type { Flags } from './flags.ts'
import { isLiveReloadLog, mapStack, shortenRequestLog } from './logs.ts'
import { Rebuilds } from './rebuilds.ts'
import { Runtime } from './runtime.ts'
import { Unsupported } from './unsupported.ts'
import { Watcher } from './watch.ts'
import { type Bundled, WorkerBundle } from './worker-bundle.ts'

/** Watches a site, builds it in this process, and hands each build to a workerd that stays up. */
export class DevServer {
  readonly #root: string
  readonly #flags: Flags
  readonly #runtime: Runtime
  readonly #builder: Builder
  readonly #rebuilds = new Rebuilds(() => this.#rebuild())
  readonly #watcher = new Watcher((path) => {
    this.#changed.add(path)
    this.#rebuilds.request()
  })
  readonly #changed = new Set<string>()
  readonly #channel = new Channel({
    settled: () => this.#rebuilds.settled(),
    onFailure: (failure) => this.#describeFailure(failure),
  })
  #config: Config
  #configStamp: string
  #worker: WorkerBundle
  #bundled?: Bundled
  #end: (reason: unknown) => void = () => {}

  constructor(root: string, flags: Flags) {
    this.#root = root
    this.#flags = flags
    this.#runtime = new Runtime(root, flags)
    this.#builder = new Builder(root, () => this.#rebuilds.request())
    this.#config = readConfig(this.#runtime.wrangler, root, flags)
    this.#configStamp = this.#configFiles().map(stampOf).join()
    this.#worker = new WorkerBundle(root, this.#config)
  }

  /** Serves until the process ends. Rejects with `Unsupported` if the site starts to need `wrangler dev`. */
  async run(): Promise<void> {
    try {
      await new Promise((_, reject) => {
        this.#end = reject
        this.#watch()
        Promise.all([this.#startRuntime(), this.#rebuilds.first()]).then(
          ([url]) => console.log(`Ready on ${url}`),
          reject,
        )
      })
    } finally {
      await this.#rebuilds.stop()
      this.#watcher.close()
      await this.#runtime.stop()
    }
  }

  #startRuntime(): Promise<string> {
    const assets = join(this.#root, OUTPUT_DIRECTORY, 'assets')
    return this.#runtime.start(this.#config, {
      assets: async (request, response) => {
        await this.#rebuilds.settled()
        serveAsset(assets, request, response, await this.#builder.makeOnRequest(request.url ?? ''))
      },
      channel: (request, response) => this.#channel.handle(request, response),
      log: (level, message) => {
        const line = shortenRequestLog(mapStack(message, this.#bundled?.map))
        if (!isLiveReloadLog(line)) console[level === 'error' || level === 'warn' ? 'error' : 'log'](line)
      },
    })
  }

  #configFiles(): string[] {
    const { env, 'env-file': envFiles = [] } = this.#flags
    const suffixes = env ? ['', `.${env}`] : ['']
    const secrets = suffixes.flatMap((suffix) => [
      `.dev.vars${suffix}`,
      `.env${suffix}`,
      `.env${suffix}.local`,
    ])
    const others = [this.#config.configPath ?? '', this.#config.tsconfig ?? 'tsconfig.json']
    return [...others, ...secrets, ...envFiles].map((file) => resolve(this.#root, file))
  }

  #watch(): void {
    const folders = new Set(
      ['src', 'templates', 'public', this.#config.build.watch_dir ?? []]
        .flat()
        .map((path) => resolve(this.#root, path)),
    )
    // package.json is watched because an install may fix a failed import.
    const files = [...this.#configFiles(), ...this.#worker.files, join(this.#root, 'package.json')]
    this.#watcher.update({ folders: [...folders], files: [...files, ...this.#builder.codeFiles] })
  }

  async #rebuild(): Promise<void> {
    try {
      await this.#reconfigure()
      this.#watch()
      await this.#publish()
      this.#watch()
    } catch (error) {
      if (error instanceof Unsupported) return this.#end(error)
      // A file may have been deleted in mid-build. Let the watcher report that first, so that no error is shown for it.
      await nextTurn()
      await nextTurn()
      if (!this.#rebuilds.isOutdated)
        this.#showMistakes([error instanceof Error ? error.message : String(error)])
    }
  }

  /** Restarts workerd if the configuration or the secrets changed. No other change needs a restart. */
  async #reconfigure(): Promise<void> {
    const stamp = this.#configFiles().map(stampOf).join()
    if (stamp === this.#configStamp) return
    this.#config = readConfig(this.#runtime.wrangler, this.#root, this.#flags)
    this.#worker = new WorkerBundle(this.#root, this.#config)
    await this.#startRuntime()
    this.#configStamp = stamp
    console.log('Restarted with the new configuration.')
  }

  async #publish(): Promise<void> {
    const changed = [...this.#changed]
    this.#changed.clear()
    const { modules, linked, builtins, state } = await this.#builder.build(
      this.#watcher.hasLinks ? undefined : changed,
    )
    const bundled = await this.#worker.update(linked)
    if ('mistakes' in bundled) return this.#showMistakes(bundled.mistakes, state.mistakes)
    this.#bundled = bundled
    this.#channel.publish(
      { ...modules, [WORKER_MODULE]: bundled.module },
      [...builtins, ...bundled.builtins],
      state,
    )
  }

  #showMistakes(mistakes: string[], alreadyPrinted: string[] = []): void {
    for (const mistake of mistakes) console.error(`${mistake}\n`)
    this.#channel.showMistakes([...alreadyPrinted, ...mistakes])
  }

  #describeFailure({ message, lacksBuiltin }: StartFailure): string {
    // Wrangler has polyfills for some of Node's modules.
    if (lacksBuiltin) this.#end(new Unsupported(`the Worker's import of ${message}`))
    const mistake = `The Worker failed to start. ${mapStack(message, this.#bundled?.map)}`
    if (!lacksBuiltin) console.error(`${mistake}\n`)
    return mistake
  }
}
