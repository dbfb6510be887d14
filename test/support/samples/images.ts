import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import sharp, { type Sharp } from 'sharp'
import { onTestFinished } from 'vitest'
import type { BuildContext } from '../../../src/compiler/context.ts'
import { Diagnostics, formatDiagnostic } from '../../../src/compiler/diagnostics/diagnostics.ts'

type Files = Record<string, string | Uint8Array>

/** Soft random colours, which compress much as a photo does. Each seed gives another picture. */
export function photo(width: number, height: number, seed = 1): Sharp {
  const raw = { width: Math.ceil(width / 24), height: Math.ceil(height / 24), channels: 3 } as const
  let state = seed
  const pixels = Buffer.alloc(raw.width * raw.height * 3).map(() => {
    state = (state * 48_271) % 2_147_483_647
    return state >> 8
  })
  return sharp(pixels, { raw }).resize(width, height, { fit: 'fill' })
}

export function plain(width: number, height: number, background: string): Sharp {
  return sharp({ create: { width, height, channels: background.length > 7 ? 4 : 3, background } })
}

export async function animation(width: number, height: number): Promise<Sharp> {
  const frames = await Promise.all([1, 2, 3].map((seed) => photo(width, height, seed).png().toBuffer()))
  return sharp(frames, { join: { animated: true } })
}

/** The latitude's seconds are a number that nothing else in a file would spell. */
export const GPS = { IFD3: { GPSLatitudeRef: 'N', GPSLatitude: '51/1 30/1 1195725856/100000000' } }

export function holdsGps(bytes: Buffer): boolean {
  const seconds = Buffer.alloc(4)
  seconds.writeUInt32BE(1_195_725_856)
  return bytes.includes(seconds) || bytes.includes(seconds.reverse())
}

export async function pixelAt(image: Buffer, left: number, top: number): Promise<number[]> {
  return [...(await sharp(image).extract({ left, top, width: 1, height: 1 }).raw().toBuffer())]
}

export interface Folder {
  root: string
  write(files: Files): void
  /** Makes one of this project's packages the site's own too. */
  install(name: string): void
  /** A context for one more build. */
  context(mode?: BuildContext['mode']): BuildContext
}

/** A site's folder that lasts for one test, for running a single step of the build. */
export function siteFolder(files: Files): Folder {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'selvedge-step-')))
  onTestFinished(() => rmSync(root, { recursive: true, force: true }))
  const prepare = (file: string): string => {
    mkdirSync(dirname(join(root, file)), { recursive: true })
    return join(root, file)
  }
  const folder: Folder = {
    root,
    write(more) {
      for (const [file, contents] of Object.entries(more)) writeFileSync(prepare(file), contents)
    },
    install(name) {
      const source = fileURLToPath(new URL(`../../../node_modules/${name}`, import.meta.url))
      symlinkSync(source, prepare(`node_modules/${name}`), 'junction')
    },
    context: (mode = 'production') => ({ root, mode, diagnostics: new Diagnostics() }),
  }
  folder.write(files)
  return folder
}

export function messagesOf({ diagnostics }: BuildContext): string {
  return diagnostics.all.map(formatDiagnostic).join('\n')
}
