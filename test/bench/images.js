// Builds a site of phone-sized photos twice.
import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import sharp from 'sharp'
import { SELVEDGE } from '../support/folder.ts'
import { selvedgeSite, timed } from './support/measure.js'

const count = 200
const [width, height] = [4032, 3024]

function noise(scale, sigma) {
  const size = { width: Math.ceil((width + count) / scale), height: Math.ceil(height / scale) }
  const create = { ...size, channels: 3, noise: { type: 'gaussian', mean: 128, sigma } }
  return sharp({ create }).resize(width + count, height, { fit: 'fill' })
}

/** Broad shapes, texture and grain, which together weigh about what a real photo does. */
async function writePhotos(root) {
  const layers = await Promise.all([noise(12, 14), noise(1, 5)].map((layer) => layer.raw().toBuffer()))
  const raw = { width: width + count, height, channels: 3 }
  const scene = await noise(200, 60)
    .composite(layers.map((input) => ({ input, raw, blend: 'overlay' })))
    .removeAlpha()
    .raw()
    .toBuffer()
  // Each is cut from another place, so no two share a cache entry.
  const cut = (left) =>
    sharp(scene, { raw })
      .extract({ left, top: 0, width, height })
      .jpeg({ quality: 92, optimiseCoding: false })
      .toFile(join(root, `public/static/${left}.jpg`))
  const files = await Promise.all(Array.from({ length: count }, (_, left) => cut(left)))
  return files.reduce((sum, { size }) => sum + size, 0) / count
}

export async function measure() {
  const tags = Array.from({ length: count }, (_, index) => `<% img src="/static/${index}.jpg" alt="" %/>`)
  const root = selvedgeSite({ 'pages/index.html': tags.join('\n') })
  mkdirSync(join(root, 'public/static'), { recursive: true })
  console.log(
    `${count} photos of ${width} by ${height} pixels and ${((await writePhotos(root)) / 1e6).toFixed(1)} MB. One run each:`,
  )
  for (const label of ['First build', 'Second build']) {
    const { ms, mebibytes, stdout } = timed(root, process.execPath, SELVEDGE, 'build')
    console.log(
      `${label}: ${(ms / 1000).toFixed(2)} s, peak memory ${Math.round(mebibytes)} MiB, ${/\d+ encoded/.exec(stdout)}`,
    )
  }
}
