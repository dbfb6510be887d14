#!/usr/bin/env node
import module from 'node:module'
import { isNewEnough } from './node-version.js'

// These run on any Node that `engines` allows, and come before there is a site to install a newer one in.
const runsOnOldNode = /^(init$|help$|-)/.test(process.argv[2] ?? 'help')

if (isNewEnough() || runsOnOldNode) {
  // Wrangler starts a build on every save, so start-up time counts: one CommonJS file, compiled once.
  module.enableCompileCache?.()
  module.createRequire(import.meta.url)('../dist/cli/main.cjs')
} else {
  // Imported only here, since Node takes a while to load these.
  const { spawn } = await import('node:child_process')
  const { delimiter, dirname } = await import('node:path')
  const node = (await import('./newer-node.js')).newerNode()
  // Wrangler finds the Node for its build command there.
  process.env.PATH = `${dirname(node)}${delimiter}${process.env.PATH}`
  const child = spawn(node, process.argv.slice(1), { stdio: 'inherit' })
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => child.kill(signal))
  child.on('exit', (code) => process.exit(code ?? 1))
}
