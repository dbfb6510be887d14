import { realpathSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { decodeSegment } from '../../../core/urls/paths.ts'
import type { BuildContext } from '../../context.ts'
import { publicFolder } from '../paths.ts'
import { type Compilation, compileOnce, sitePath } from './compilation.ts'
import { runEsbuild, type ScriptOutput } from './esbuild.ts'

interface Scripts {
  /** Code by source file. */
  scripts: Record<string, string>
  /** What modules share or import on demand, by a served path that holds a hash. */
  chunks: Record<string, string>
}

/**
 * The modules that no other imports are bundled, together, so that a module they share runs only once.
 * The rest are only minified: a classic script's top-level names are globals that others may use.
 */
export async function buildScripts(context: BuildContext, files: string[]): Promise<Scripts> {
  const built: Scripts = { scripts: {}, chunks: {} }
  if (files.length === 0) return built
  // esbuild names files from the real folder, which differs where the site is reached by a link.
  const real = { ...context, root: realpathSync(context.root) }
  return compileOnce(real, { name: 'scripts', settings: files.join('\0') }, async (compilation) => {
    const separate = await runEsbuild(compilation, files, { bundle: false })
    const bundled = await runEsbuild(compilation, entryModules(compilation, separate), { bundle: true })
    const imported = new Set(bundled.flatMap(({ imports }) => imports))
    for (const { source, code } of separate) if (source) built.scripts[source] = code
    for (const { source, path, code } of bundled) {
      if (source) built.scripts[source] = code
      if (!source || imported.has(path)) built.chunks[path] = code
    }
    return built
  })
}

/** A module is where a page starts unless it is reached from one that it does not lead back to. */
function entryModules(compilation: Compilation, outputs: ScriptOutput[]): string[] {
  const importsOf = new Map<string, string[]>()
  for (const { source, isModule, imports } of outputs) {
    if (!source || !isModule) continue
    const fileOf = (specifier: string): string =>
      join(
        specifier.startsWith('/') ? publicFolder(compilation) : dirname(join(compilation.root, source)),
        decodeSegment(specifier),
      )
    importsOf.set(
      source,
      imports.map((specifier) => sitePath(compilation, fileOf(specifier))),
    )
  }
  const modules = [...importsOf.keys()]
  const reach = new Map(modules.map((module) => [module, reachableFrom(module, importsOf)]))
  const leadsTo = (from: string, to: string): boolean => reach.get(from)?.has(to) ?? false
  return modules.filter((module) =>
    modules.every((other) => !leadsTo(other, module) || leadsTo(module, other)),
  )
}

function reachableFrom(start: string, importsOf: Map<string, string[]>): Set<string> {
  const reached = new Set([start])
  for (const module of reached) for (const next of importsOf.get(module) ?? []) reached.add(next)
  return reached
}
