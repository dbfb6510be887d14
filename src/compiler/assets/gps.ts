// sharp can drop metadata only by encoding again, which would cost an original its quality. These
// edits leave the pixels, the rotation and the colour profile as they are.

const GPS_DIRECTORY_TAG = 0x8825
const ENTRY_BYTES = 12
/** By TIFF field type. */
const VALUE_BYTES = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8]

export function canHoldLocation(file: string): boolean {
  return /\.(jpe?g|jfif|png|webp|avif|hei[cf]|tiff?)$/i.test(file)
}

/** A copy of the photo with no GPS position in its EXIF or XMP, or undefined when it has none. */
export function withoutLocation(photo: Buffer): Buffer | undefined {
  const isPng = photo.toString('latin1', 1, 4) === 'PNG'
  const cleaned = isPng ? cleanPng(photo) : eraseLocation(Buffer.from(photo))
  return cleaned.equals(photo) ? undefined : cleaned
}

/** Every image format stores EXIF as a TIFF block. A phone's JPEG has another for each embedded preview. */
function eraseLocation(bytes: Buffer): Buffer {
  for (const start of [...occurrences(bytes, 'II*\0'), ...occurrences(bytes, 'MM\0*')]) {
    eraseGpsDirectory(bytes.subarray(start))
  }
  for (const start of occurrences(bytes, '<rdf:RDF')) {
    const end = bytes.indexOf('</rdf:RDF>', start)
    if (end !== -1) bytes.write(blankGpsProperties(bytes.toString('latin1', start, end)), start, 'latin1')
  }
  return bytes
}

function* occurrences(bytes: Buffer, text: string): Generator<number> {
  for (let at = bytes.indexOf(text); at !== -1; at = bytes.indexOf(text, at + 1)) yield at
}

function eraseGpsDirectory(tiff: Buffer): void {
  const read = (at: number, size: number): number => {
    if (at + size > tiff.length) return 0
    return tiff[0] === 0x49 ? tiff.readUIntLE(at, size) : tiff.readUIntBE(at, size)
  }
  const entriesOf = (directory: number): number[] =>
    Array.from({ length: read(directory, 2) }, (_, index) => directory + 2 + index * ENTRY_BYTES)
  const erase = (at: number, size: number): void => void tiff.subarray(at, at + size).fill(0)

  // Pixel data can contain a TIFF signature by chance, but not followed by this whole entry.
  const pointer = entriesOf(read(4, 4)).find(
    (at) => read(at, 2) === GPS_DIRECTORY_TAG && [4, 13].includes(read(at + 2, 2)) && read(at + 4, 4) === 1,
  )
  const directory = pointer && read(pointer + 8, 4)
  if (!directory) return
  const entries = entriesOf(directory)
  for (const entry of entries) {
    const size = (VALUE_BYTES[read(entry + 2, 2)] ?? 0) * read(entry + 4, 4)
    if (size > 4) erase(read(entry + 8, 4), size)
  }
  erase(directory, 2 + entries.length * ENTRY_BYTES)
}

function blankGpsProperties(xmp: string): string {
  const property = /<([\w-]+:GPS\w*)[^>]*(?<!\/)>.*?<\/\1>|[\w-]+:GPS\w*\s*=\s*(?:"[^"]*"|'[^']*')/gis
  return xmp.replace(property, (found) => ' '.repeat(found.length))
}

function cleanPng(png: Buffer): Buffer {
  const kept = [png.subarray(0, 8)]
  let at = 8
  while (at + 12 <= png.length) {
    const end = at + 12 + png.readUInt32BE(at)
    if (end > png.length) break
    const chunk = png.subarray(at, end)
    const heading = chunk.toString('latin1', 4, 40)
    // Text chunks may be compressed, so those that hold EXIF or XMP are dropped whole.
    const isProfileText = /^(tEXt|zTXt|iTXt)(Raw profile type (exif|APP1|xmp)|XML:com\.adobe\.xmp)/.test(
      heading,
    )
    if (!isProfileText) kept.push(heading.startsWith('eXIf') ? cleanPngChunk(chunk) : chunk)
    at = end
  }
  return Buffer.concat([...kept, png.subarray(at)])
}

function cleanPngChunk(chunk: Buffer): Buffer {
  const cleaned = eraseLocation(Buffer.from(chunk))
  cleaned.writeUInt32BE(
    process.getBuiltinModule('node:zlib').crc32(cleaned.subarray(4, -4)),
    cleaned.length - 4,
  )
  return cleaned
}
