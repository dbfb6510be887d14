// What a site needs now and then, and a page does not. A module of its own, loaded on first use.
export { generate } from '../content/generated.ts'
export { prepareDatabase } from '../store/shadows.ts'
export { serveFileRange } from './file-range.ts'
export { deepHealth } from './health.ts'
export { serveMedia } from './media.ts'
