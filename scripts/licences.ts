import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'

type Manifest = Record<'name' | 'version' | 'license', string>

/** The licence of each package that has code in these files. */
export function licencesOf(root: string, files: string[]): string {
  const folders = new Set(files.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []))
  const sections = [...folders].sort().map((folder) => {
    const { name, version, license }: Manifest = JSON.parse(
      readFileSync(join(root, folder, 'package.json'), 'utf8'),
    )
    const file = readdirSync(join(root, folder)).find((candidate) => /^licen[cs]e/i.test(candidate))
    return `# ${name} ${version}\n\n${file ? readFileSync(join(root, folder, file), 'utf8') : license}\n`
  })
  return sections.join('\n')
}
