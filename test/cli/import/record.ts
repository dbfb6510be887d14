// Records the URLs and feed ids that the real generators give the sites beside this file, so that the tests need
// neither. Run it with `node test/cli/import/record.ts` where `hugo` and `jekyll`, with its plugins, are installed.
import { execFileSync } from 'node:child_process'
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, relative } from 'node:path'
import { writeFiles } from '../../support/folder.ts'
import { HUGO_SITES } from './hugo-sites.ts'
import { JEKYLL_SITES } from './jekyll-sites.ts'

const recorded = {}
for (const [name, files] of Object.entries({ ...HUGO_SITES, ...JEKYLL_SITES })) {
  const root = mkdtempSync(join(tmpdir(), 'selvedge-record-'))
  const output = join(root, '_site')
  writeFiles(root, files)
  const [command, ...flags] = name in HUGO_SITES ? ['hugo', '--quiet'] : ['jekyll', 'build', '--quiet']
  const env = { ...process.env, TZ: 'UTC', LANG: 'C.UTF-8' }
  execFileSync(command, [...flags, '--destination', output], { cwd: root, env, stdio: 'inherit' })
  const base = /"baseURL":"https:\/\/[^/]+(.*?)\/"|baseurl: (.*)/.exec(Object.values(files).join('\n'))
  const made = readdirSync(output, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && !/^(sitemap\.xml|redirects\.json)$/.test(entry.name))
    .map((entry) => relative(output, join(entry.parentPath, entry.name)))
  const feeds = made.filter((file) => /^(\w\w(-\w\w)?\/)?(index|feed)\.xml$/.test(file))
  const items = feeds.flatMap((file) =>
    readFileSync(join(output, file), 'utf8')
      .split(/<item>|<entry/)
      .slice(1),
  )
  recorded[name] = {
    urls: made
      .map((file) => `${base?.[1] ?? base?.[2] ?? ''}/${file.replace(/(^|\/)index\.html$/, '$1')}`)
      .sort(),
    ids: items.map((item) => /<(?:guid|id)>(.*?)</.exec(item)[1]).sort(),
  }
  rmSync(root, { recursive: true })
}
writeFileSync(join(import.meta.dirname, 'recorded.json'), `${JSON.stringify(recorded, null, 2)}\n`)
