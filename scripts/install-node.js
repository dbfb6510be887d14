// @ts-check
// The other scripts are TypeScript, and the tests run wrangler. An old Node can do neither.
import { newerNode } from '../bin/newer-node.js'
import { isNewEnough } from '../bin/node-version.js'

if (!isNewEnough()) newerNode()
