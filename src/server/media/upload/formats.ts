// A Worker has no sharp, so these read just the containers: what is needed to show the picture is kept,
// and all else, location included, is left behind. Reading past the end of a truncated file throws.
import { ascii, readOrientation, viewOf } from './exif.ts'

export interface Stripped {
  format: 'jpg' | 'png' | 'webp' | 'gif'
  /** As stored, before `orientation` is applied. */
  width: number
  height: number
  orientation: number
  isAnimated: boolean
  parts: Uint8Array[]
}

/** Undefined for any other type. Throws a RangeError for a damaged file. */
export function strip(bytes: Uint8Array): Stripped | undefined {
  const start = ascii(bytes, 0, 12)
  const blank = { width: 0, height: 0, orientation: 1, isAnimated: false }
  if (start.startsWith('\xff\xd8\xff'))
    return stripJpeg(bytes, { ...blank, format: 'jpg', parts: [bytes.subarray(0, 2)] })
  if (start.startsWith('\x89PNG\r\n\x1a\n'))
    return stripPng(bytes, { ...blank, format: 'png', parts: [bytes.subarray(0, 8)] })
  if (start.startsWith('RIFF') && start.endsWith('WEBP'))
    return stripWebp(bytes, { ...blank, format: 'webp', parts: [] })
  return /^GIF8[79]a/.test(start) ? stripGif(bytes, { ...blank, format: 'gif', parts: [] }) : undefined
}

function stripJpeg(bytes: Uint8Array, image: Stripped): Stripped {
  const view = viewOf(bytes)
  // It ends at the first end marker. Phones put previews and videos after that, with locations of their own.
  for (let at = 2; ; ) {
    if (view.getUint8(at) !== 0xff) throw new RangeError()
    while (view.getUint8(at + 1) === 0xff) at++
    const marker = view.getUint8(at + 1)
    if (marker === 0xd9) return { ...image, parts: [...image.parts, bytes.subarray(at, at + 2)] }
    const end = at + 2 + view.getUint16(at + 2)
    const next = marker === 0xda ? endOfScan(bytes, end) : end
    const label = ascii(bytes, at + 4, 4)
    if (marker === 0xe1 && label === 'Exif') image.orientation = readOrientation(bytes.subarray(at + 4, end))
    if ([0xc0, 0xc1, 0xc2].includes(marker))
      [image.height, image.width] = [view.getUint16(at + 5), view.getUint16(at + 7)]
    if (marker < 0xe0 || ['JFIF', 'ICC_', 'Adob'].includes(label)) image.parts.push(bytes.subarray(at, next))
    at = next
  }
}

function endOfScan(bytes: Uint8Array, start: number): number {
  for (let at = bytes.indexOf(0xff, start); at !== -1; at = bytes.indexOf(0xff, at + 1)) {
    const following = bytes[at + 1] ?? 0
    const isRestart = following >= 0xd0 && following <= 0xd7
    if (following !== 0 && !isRestart) return at
  }
  throw new RangeError()
}

const PNG_CHUNKS = 'IHDR PLTE IDAT IEND tRNS gAMA cHRM sRGB iCCP cICP sBIT acTL fcTL fdAT'.split(' ')

function stripPng(bytes: Uint8Array, image: Stripped): Stripped {
  const view = viewOf(bytes)
  for (let at = 8; ; ) {
    const end = at + 12 + view.getUint32(at)
    const type = ascii(bytes, at + 4, 4)
    if (type === 'IHDR') [image.width, image.height] = [view.getUint32(at + 8), view.getUint32(at + 12)]
    if (type === 'eXIf') image.orientation = readOrientation(bytes.subarray(at + 8, end))
    image.isAnimated ||= type === 'acTL'
    if (PNG_CHUNKS.includes(type)) image.parts.push(bytes.subarray(at, end))
    if (type === 'IEND') return image
    at = end
  }
}

const WEBP_CHUNKS = ['VP8 ', 'VP8L', 'VP8X', 'ALPH', 'ANIM', 'ANMF', 'ICCP']
const WEBP_HAS_EXIF_OR_XMP = 0b1100

function stripWebp(bytes: Uint8Array, image: Stripped): Stripped {
  const view = viewOf(bytes)
  const fileEnd = 8 + view.getUint32(4, true)
  if (fileEnd > bytes.length) throw new RangeError()
  for (let at = 12; at < fileEnd; ) {
    const size = view.getUint32(at + 4, true)
    const type = ascii(bytes, at, 4)
    const end = at + 8 + size + (size % 2)
    const chunk = type === 'VP8X' ? bytes.slice(at, end) : bytes.subarray(at, end)
    const bits = (offset: number, shift: number, count: number): number =>
      (view.getUint32(at + offset, true) >>> shift) & (2 ** count - 1)
    if (type === 'VP8X') {
      chunk[8] = bits(8, 0, 8) & ~WEBP_HAS_EXIF_OR_XMP
      ;[image.width, image.height] = [bits(12, 0, 24) + 1, bits(14, 8, 24) + 1]
    }
    if (type === 'VP8 ' && image.width === 0)
      [image.width, image.height] = [bits(14, 0, 14), bits(14, 16, 14)]
    if (type === 'VP8L' && image.width === 0)
      [image.width, image.height] = [bits(9, 0, 14) + 1, bits(9, 14, 14) + 1]
    if (type === 'EXIF') image.orientation = readOrientation(chunk.subarray(8))
    image.isAnimated ||= type === 'ANIM'
    if (WEBP_CHUNKS.includes(type)) image.parts.push(chunk)
    at = end
  }
  const header = bytes.slice(0, 12)
  viewOf(header).setUint32(
    4,
    image.parts.reduce((length, part) => length + part.length, 4),
    true,
  )
  return { ...image, parts: [header, ...image.parts] }
}

function stripGif(bytes: Uint8Array, image: Stripped): Stripped {
  const view = viewOf(bytes)
  const paletteLength = (flagsAt: number): number =>
    view.getUint8(flagsAt) & 0x80 ? 3 << ((view.getUint8(flagsAt) & 7) + 1) : 0
  let at = 13 + paletteLength(10)
  image.parts.push(bytes.subarray(0, at))
  while (view.getUint8(at) !== 0x3b) {
    const isFrame = view.getUint8(at) === 0x2c
    let end = isFrame ? at + 11 + paletteLength(at + 9) : at + 2
    while (view.getUint8(end) !== 0) end += view.getUint8(end) + 1
    const isTiming = view.getUint8(at + 1) === 0xf9 || ascii(bytes, at + 3, 8) === 'NETSCAPE'
    if (isFrame || isTiming) image.parts.push(bytes.subarray(at, end + 1))
    at = end + 1
  }
  // Any GIF may move, so none is resized.
  return {
    ...image,
    width: view.getUint16(6, true),
    height: view.getUint16(8, true),
    isAnimated: true,
    parts: [...image.parts, Uint8Array.of(0x3b)],
  }
}
