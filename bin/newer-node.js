// @ts-check
// Gives a project a newer Node where the machine's is too old. It runs on the old one, so it is plain JavaScript.
// The new Node is linked as node_modules/.bin/node, which npm scripts, npx and pnpm all prefer to the machine's.
import { spawnSync } from 'node:child_process'
import { copyFileSync, existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'
import { fileURLToPath } from 'node:url'
import { isNewEnough, MINIMUM } from './node-version.js'

const INSTALLED = '24'
const PACKAGE = fileURLToPath(new URL('..', import.meta.url))
const IS_WINDOWS = process.platform === 'win32'
const NODE = IS_WINDOWS ? 'node.exe' : 'node'

/** The path of the newer Node of the project in this folder. It is installed if it is missing. */
export function newerNode() {
  const project = existsSync('package.json') ? process.cwd() : PACKAGE
  const link = linkIn(project)
  if (works(link)) return link
  if (existsSync(join(project, 'node_modules/node')))
    fail('The project\'s "node" package is too old, or is not installed whole. Run "npm uninstall node".')

  // A site that depends on a clone of Selvedge shares the clone's.
  const node = [linkIn(PACKAGE)].find(works) ?? install(join(project, 'node_modules/.cache/node'))
  mkdirSync(dirname(link), { recursive: true })
  rmSync(link, { force: true })
  // Windows lets few users make links.
  if (IS_WINDOWS) copyFileSync(node, link)
  else symlinkSync(relative(dirname(link), node), link)
  return link
}

/** @param {string} project */
function linkIn(project) {
  const fromNpm = join(project, 'node_modules/node/bin', NODE)
  return IS_WINDOWS && existsSync(fromNpm) ? fromNpm : join(project, 'node_modules/.bin', NODE)
}

/** @param {string} node */
function works(node) {
  const { status, stdout } = spawnSync(node, ['--version'], { encoding: 'utf8' })
  return status === 0 && isNewEnough(stdout.slice(1))
}

/** @param {string} folder */
function install(folder) {
  const fromConda = join(folder, IS_WINDOWS ? '' : 'bin', NODE)
  const fromNpm = join(folder, 'node_modules/node/bin', NODE)
  const present = [fromConda, fromNpm].find(works)
  if (present) return present

  console.error(
    `Node ${process.versions.node} is older than ${MINIMUM}. Installing Node ${INSTALLED} in ${folder}.`,
  )
  for (const conda of ['micromamba', 'mamba', 'conda']) {
    rmSync(folder, { recursive: true, force: true })
    const source = ['--override-channels', '--channel', 'conda-forge', `nodejs=${INSTALLED}`]
    spawnSync(conda, ['create', '--yes', '--quiet', '--prefix', folder, ...source], {
      stdio: ['ignore', 2, 2],
    })
    if (works(fromConda)) return fromConda
  }

  console.error(
    'micromamba is missing, or could not get it from conda-forge. ' +
      'Using npm\'s "node" package instead, which is not published by the Node.js project.',
  )
  mkdirSync(folder, { recursive: true })
  const manifest = { private: true, dependencies: { node: INSTALLED }, allowScripts: { node: true } }
  writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest))
  spawnSync('npm install --prefix . --no-audit --no-fund', {
    cwd: folder,
    shell: true,
    stdio: ['ignore', 2, 2],
  })
  return works(fromNpm) ? fromNpm : fail(`Node ${INSTALLED} could not be installed.`)
}

/** @type {(cause: string) => never} */
function fail(cause) {
  console.error(
    `${cause}\nSelvedge needs Node ${MINIMUM} or later, from https://nodejs.org. This is ${process.versions.node}.`,
  )
  process.exit(1)
}
