// Makes the `embedded:` modules that src/server/embedded.d.ts declares.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { type Plugin, transformSync } from 'esbuild'
import { adminModule } from './admin.ts'
import { prismModule } from './prism.ts'

function liveReloadModule(root: string): string {
  const { code } = transformSync(readFileSync(join(root, 'src/browser/live-reload.ts')), { loader: 'ts' })
  return `export default ${JSON.stringify(code)}`
}

const modules: Record<string, (root: string) => string> = {
  admin: adminModule,
  'live-reload': liveReloadModule,
  prism: prismModule,
}

export function embedded(root: string): Plugin {
  return {
    name: 'embedded',
    setup(build) {
      build.onResolve({ filter: /^embedded:/ }, ({ path }) => ({
        path: path.split(':')[1],
        namespace: 'embedded',
      }))
      build.onLoad({ filter: /./, namespace: 'embedded' }, ({ path }) => ({
        contents: modules[path]?.(root),
        resolveDir: root,
      }))
    },
  }
}
