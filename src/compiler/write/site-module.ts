import { realpathSync } from 'node:fs'
import { join, relative, sep } from 'node:path'
import type { Catalog } from '../../core/posts/catalog.ts'
import type { SiteData } from '../../core/site-data.ts'
import { OUTPUT_DIRECTORY } from '../context.ts'
import { packageFile } from '../package.ts'
import { loadsTextModules } from '../read/wrangler-config.ts'
import type { Template } from '../template/ast.ts'
import { OWN_FILTERS, RENDER_MARKDOWN } from '../template/emit/expressions.ts'
import type { Emitted } from '../template/emit/index.ts'
import { searchModules } from './search/modules.ts'

export const MODULES = `${OUTPUT_DIRECTORY}/modules`

/** Outside `MODULES`, where wrangler would upload it a second time. */
export const CATALOG_TEXT = `${OUTPUT_DIRECTORY}/catalog.txt`
const LARGE_CATALOG = 1000

/** What goes into the site's module in `.selvedge/modules/`. */
export interface SiteModule {
  templates: Emitted
  /** The partials that Markdown may call. */
  callable?: [name: string, template: Template][]
  loaders: { index: number; file: string }[]
  /** The file of the site's own filters, if a template uses one. */
  filtersFile?: string
  data: SiteData
}

/** The quoted specifier by which a module in the site's `folder` imports a file of this package. */
export function packageImport(root: string, folder: string, file: string): string {
  const path = relative(join(realpathSync(root), folder), packageFile(file))
  return JSON.stringify(path.split(sep).join('/'))
}

/** The modules of dist/optional for forms. The build does not run a loader, so any may have an action. */
export function formModules({ data, loaders }: Pick<SiteModule, 'data' | 'loaders'>): string[] {
  if (data.forms?.commentRules.length) return ['forms', 'receiving', 'commentMarkdown']
  return data.forms || loaders.length > 0 ? ['forms', 'receiving'] : []
}

/** A large catalog as a text module, which a Worker loads in half the time of as much code. Each record has a line. */
export function catalogText(root: string, { records, ...rest }: Catalog): string | undefined {
  if (records.length < LARGE_CATALOG || !loadsTextModules(root)) return undefined
  return `${JSON.stringify(rest)}\n${records.join('\n')}`
}

/** Data is written as literals, unless `catalogHash` says that the catalog is in `CATALOG_TEXT`. */
export function siteModuleCode(
  root: string,
  { templates, callable, loaders, filtersFile, data }: SiteModule,
  catalogHash?: string,
): string {
  const loaderFiles = [...new Set(loaders.map(({ file }) => file))]
  const imports = loaderFiles.map(
    (file, index) => `import loader${index} from ${JSON.stringify(`../../${file}`)}\n`,
  )
  if (filtersFile) imports.push(`import * as ${OWN_FILTERS} from ${JSON.stringify(`../../${filtersFile}`)}\n`)
  const usesMarkdown = templates.imports.includes('markdown')
  if (usesMarkdown)
    imports.push(`const ${RENDER_MARKDOWN} = markdownRenderer(${JSON.stringify(data.settings.markdown)})\n`)
  const fields = Object.entries(catalogHash ? { ...data, catalog: undefined } : data)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `  ${name}: ${JSON.stringify(value)},\n`)
  if (catalogHash) {
    imports.push(`import catalogText from '../../${CATALOG_TEXT}' // ${catalogHash}\n`)
    imports.push("const catalogLines = catalogText.split('\\n')\n")
    fields.push('  catalog: { ...JSON.parse(catalogLines.shift()), records: catalogLines },\n')
  }
  const runtime = [...templates.imports]
  if (callable) {
    const pairs = callable.map(
      ([name, template]) => `[${JSON.stringify(name)}, ${templates.names.get(template)}]`,
    )
    runtime.push('callFiller')
    fields.push(`  fillCalls: callFiller([${pairs.join(', ')}]),\n`)
  }
  if (data.settings.languages.length > 0) {
    runtime.push('Languages')
    fields.push('  Languages,\n')
  }
  if (data.tree) {
    runtime.push('PageTrees')
    fields.push('  PageTrees,\n')
  }
  const forms = formModules({ data, loaders }).map((name) => `${name}: () => import('./lazy/${name}.js'), `)
  return `// Written by \`selvedge build\`.
import { ${runtime.join(', ')} } from ${packageImport(root, MODULES, 'dist/worker/runtime.js')}${usesMarkdown ? `; import { markdownRenderer } from ${packageImport(root, MODULES, 'dist/optional/markdown-filter.js')}` : ''}
${imports.join('')}
${templates.code}
export default {
${fields.join('')}  templates: [${[...templates.names.values()].join(', ')}],
  loaders: { ${loaders.map(({ index, file }) => `${index}: loader${loaderFiles.indexOf(file)}`).join(', ')} },
  lazy: { ${searchModules(data).entries}, ${forms.join('')}management: () => import('./lazy/management.js'), onDemand: () => import('./lazy/on-demand.js'), rederive: () => import('./lazy/rederive.js'), webauthn: () => import('./lazy/webauthn.js') },
}
`
}
