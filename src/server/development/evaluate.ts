import { type HostedModule, type Program, WORKER_MODULE } from '../../core/development.ts'

type Exports = Record<string, unknown>

/** The binding that Miniflare has and Cloudflare lacks. */
export interface UnsafeEval {
  eval(script: string, name: string): unknown
}

/** What the bundle of the site's own code is called with. */
interface Evaluation {
  builtins: Record<string, unknown>
  /** Runs a module that the build wrote. `linked` holds what such modules import from the bundle. */
  run(path: string, linked: Record<string, Exports>): Exports
  handler?: unknown
}

type CommonJs = (module: { exports: Exports }, require: (specifier: string) => unknown) => void

interface HeldModule {
  kind: HostedModule['kind']
  text: string
  /** Set on first use, and kept for as long as the module stays the same. */
  compiled?: unknown
}

/** By version. */
export type HeldModules = Map<string, HeldModule>

const LINE_FEED = 10

export class MissingBuiltin extends Error {}

/** Holds only what the program uses, so that the rest can be collected. */
export function unpack(message: Uint8Array, before: HeldModules): { program: Program; held: HeldModules } {
  const decoder = new TextDecoder()
  let start = message.indexOf(LINE_FEED) + 1
  const program: Program = JSON.parse(decoder.decode(message.subarray(0, start)))
  const held: HeldModules = new Map()
  for (const { kind, version, bytes } of Object.values(program.modules)) {
    held.set(
      version,
      before.get(version) ?? { kind, text: decoder.decode(message.subarray(start, start + bytes)) },
    )
    start += bytes
  }
  return { program, held }
}

/** Runs every module afresh, as a new isolate would, and gives the Worker's default export. */
export async function evaluate(program: Program, held: HeldModules, evaluator: UnsafeEval): Promise<unknown> {
  const heldAt = (path: string): HeldModule => {
    const module = held.get(program.modules[path]?.version ?? '')
    if (!module) throw new Error(`No such module "${path}".`)
    if (module.kind === 'script') module.compiled ??= evaluator.eval(module.text, path)
    return module
  }
  const instances = new Map<string, { exports: Exports }>()
  const run: Evaluation['run'] = (path, linked) => {
    if (linked[path]) return { __esModule: true, ...linked[path] }
    const known = instances.get(path)
    if (known) return known.exports
    const { kind, text, compiled } = heldAt(path)
    if (kind !== 'script') return { __esModule: true, default: kind === 'json' ? JSON.parse(text) : text }
    const instance = { exports: {} }
    instances.set(path, instance)
    const body = compiled as CommonJs
    body(instance, (specifier) => evaluation.builtins[specifier] ?? run(resolve(path, specifier), linked))
    return instance.exports
  }
  const evaluation: Evaluation = { run, builtins: await importBuiltins(program.builtins) }
  await (heldAt(WORKER_MODULE).compiled as (evaluation: Evaluation) => Promise<void>)(evaluation)
  return evaluation.handler
}

function resolve(importer: string, specifier: string): string {
  const path = importer.split('/').slice(0, -1)
  for (const segment of specifier.split('/')) {
    if (segment === '..' && path.length > 0 && path.at(-1) !== '..') path.pop()
    else if (segment !== '.') path.push(segment)
  }
  return path.join('/')
}

async function importBuiltins(names: string[]): Promise<Record<string, unknown>> {
  const builtins: Record<string, unknown> = {}
  for (const name of names) {
    const module = await import(name).catch(() => {
      throw new MissingBuiltin(name)
    })
    builtins[name] = module.default ?? module
  }
  return builtins
}
