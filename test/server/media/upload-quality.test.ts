import { expect, test } from 'vitest'
import { BASIC, PASSWORD } from '../../support/instrumented.ts'
import { BLOG } from '../../support/samples/blog.ts'
import { photo } from '../../support/samples/images.ts'
import { startSite, workerWith } from '../../support/site.ts'

// Miniflare never makes a palette, so this looks at what the binding is asked for.
const WATCHING = `const watched = (transformer) => ({
  transform: (options) => watched(transformer.transform(options)),
  output: (options) => (console.log(JSON.stringify(options)), transformer.output(options)),
})`
const ENTRY = `{ fetch: (request, env, context) =>
  app.fetch(request, { ...env, IMAGES: { input: (stream) => watched(env.IMAGES.input(stream)) } }, context) }`

test('an uploaded PNG is given no quality, which would allow a palette of 256 colours', async () => {
  const files = { ...BLOG, 'src/worker.ts': workerWith(WATCHING, ENTRY) }
  const site = await startSite(files, { vars: { ADMIN_PASSWORD: PASSWORD } })
  const body = await photo(300, 200).png().toBuffer()
  expect(await site.status('/api/media', { method: 'POST', headers: BASIC, body })).toBe(201)
  await expect
    .poll(() => site.logs)
    .toEqual(['{"format":"image/png"}', '{"format":"image/webp","quality":80}'])
})
