import { readFileSync, renameSync } from 'node:fs'
import { basename, join } from 'node:path'
import { afterEach, expect, test, vi } from 'vitest'
import { getPlatformProxy } from 'wrangler'
import { mediaPush } from '../../src/cli/media-push.ts'
import { processImages } from '../../src/compiler/images/process.ts'
import { type Folder, photo, siteFolder } from '../support/samples/images.ts'

const CONFIG = `name = "push-test"
compatibility_date = "2026-12-01"
r2_buckets = [{ binding = "MEDIA", bucket_name = "pictures" }]
env.bare = { r2_buckets = [] }`

async function builtSite(): Promise<Folder & { variants: string[] }> {
  const folder = siteFolder({ 'wrangler.toml': CONFIG, 'a.jpg': await photo(400, 300).jpeg().toBuffer() })
  folder.install('wrangler')
  const settings = { widths: [100, 200, 400], formats: [], bundle: true }
  const { files, writeMeta } = await processImages(folder.context(), ['a.jpg'], settings)
  writeMeta()
  return { ...folder, variants: files.flatMap((file) => ('copyOf' in file ? file.copyOf : [])) }
}

afterEach(() => vi.restoreAllMocks())

test("a push that fails half-way resumes, into the bucket that the site's own configuration reads", async () => {
  const { root, variants } = await builtSite()
  const log = vi.spyOn(console, 'log').mockImplementation(() => {})
  const [blocked = ''] = variants
  renameSync(blocked, `${blocked}.away`)
  await expect(mediaPush({ root, remote: false })).rejects.toThrow(`Could not upload ${basename(blocked)}`)
  renameSync(`${blocked}.away`, blocked)
  await mediaPush({ root, remote: false })
  expect(log).toHaveBeenLastCalledWith(
    expect.stringContaining('Uploaded 1 of 3 variants to the local bucket pictures'),
  )

  const { env, dispose } = await getPlatformProxy<{ MEDIA: R2Bucket }>({
    configPath: join(root, 'wrangler.toml'),
    persist: { path: join(root, '.wrangler/state/v3') },
  })
  try {
    for (const path of variants) {
      const object = await env.MEDIA.get(`media/${basename(path)}`)
      expect(object?.httpMetadata?.contentType).toBe('image/jpeg')
      expect(Buffer.from((await object?.arrayBuffer()) ?? new ArrayBuffer()).equals(readFileSync(path))).toBe(
        true,
      )
    }
  } finally {
    await dispose()
  }
})

test('what is missing is named', async () => {
  await expect(mediaPush({ root: siteFolder({}).root, remote: false })).rejects.toThrow('selvedge build')
  const { root } = await builtSite()
  await expect(mediaPush({ root, remote: false, env: 'bare' })).rejects.toThrow(/no R2 binding MEDIA.*"bare"/)
})
