import { realpathSync, statSync } from 'node:fs'
import { join, relative, sep } from 'node:path'
import { parseMoment } from '../../../core/dates.ts'
import { readCache, writeCache } from '../../cache.ts'
import type { BuildContext } from '../../context.ts'
import { digest } from '../../files.ts'
import { FROM_GIT } from '../pages/meta/keys.ts'
import { PAGES, type Page, sourceFileOf } from '../pages/page.ts'

const CACHE = 'git-dates.json'

/** Gives each page with `updated: git` the date of its file's last commit, or that of the file if it has none yet. */
export function fillGitDates(context: BuildContext, pages: Page[]): void {
  const wanting = pages.filter(({ meta }) => meta.updated === FROM_GIT.time)
  if (!wanting[0]) return
  const { root, diagnostics } = context
  const warn = (message: string, hint: string): void =>
    diagnostics.warn('git-history', { file: wanting[0]?.file ?? '' }, message, { hint })

  const [top, isShallow] =
    git(root, 'rev-parse', '--show-toplevel', '--is-shallow-repository')?.split('\n') ?? []
  if (!top)
    warn('"updated: git" found no git repository, so it shows when each file was saved.', 'Run "git init".')
  else if (isShallow === 'true')
    warn(
      'This clone has only part of its history, so "updated: git" gives dates that are too late.',
      'Run "git fetch --unshallow". In GitHub Actions, give the checkout step "fetch-depth: 0".',
    )
  const inRepository = (file: string): string =>
    relative(top ?? root, realpathSync(join(root, file))).replaceAll(sep, '/')
  const names = wanting.map((page) => inRepository(sourceFileOf(page)))
  const dates = top ? lastCommits(context, top, names, `${inRepository(PAGES)}/`, isShallow) : {}
  for (const [index, page] of wanting.entries()) {
    const moment = parseMoment(dates[names[index] ?? ''] ?? '')
    page.meta = {
      ...page.meta,
      updated: moment?.time ?? Math.floor(statSync(join(root, sourceFileOf(page))).mtimeMs),
      updatedOffset: moment?.offset || undefined,
    }
  }
}

/** One pass over the history serves every file, and is kept until the next commit. */
function lastCommits(
  context: BuildContext,
  top: string,
  names: string[],
  pagesFolder: string,
  isShallow = '',
): Record<string, string> {
  // A symlink may lead to a file elsewhere in the repository, or outside it.
  const paths = [pagesFolder, ...new Set(names.filter((name) => !name.startsWith(pagesFolder)))].filter(
    (path) => !path.startsWith('../'),
  )
  const key = digest(git(top, 'rev-parse', 'HEAD') ?? '', isShallow, ...paths)
  const known = readCache<{ key: string; dates: Record<string, string> }>(context, CACHE)
  if (known?.key === key) return known.dates

  const options = ['--format=%x01%aI', '--name-only', '--no-renames', '--no-show-signature', '-z']
  const log = git(top, '--literal-pathspecs', 'log', ...options, '--', ...paths) ?? ''
  const dates: Record<string, string> = {}
  for (const commit of log.split('\x01')) {
    const [date = '', ...files] = commit.split(/\0\n?/)
    for (const file of files) dates[file] ??= date
  }
  writeCache(context, CACHE, { key, dates })
  return dates
}

/** Undefined if git fails or is not installed. */
function git(cwd: string, ...args: string[]): string | undefined {
  const { status, stdout } = process
    .getBuiltinModule('node:child_process')
    .spawnSync('git', args, { cwd, encoding: 'utf8', maxBuffer: 2 ** 28 })
  return status === 0 ? stdout : undefined
}
