import { ContentError } from '../../diagnostics/content-error.ts'

const UTF8 = new TextDecoder('utf-8', { fatal: true })

/** A text file's bytes as text. Only a byte-order mark or valid UTF-8 is trusted: nothing is guessed. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second, third, fourth] = bytes
  const isUtf32 =
    (first === 0xff && second === 0xfe && third === 0 && fourth === 0) ||
    (first === 0 && second === 0 && third === 0xfe)
  if (isUtf32)
    throw new ContentError('bad-encoding', 'This file is encoded as UTF-32.', { hint: 'Save it as UTF-8.' })
  const encoding =
    first === 0xff && second === 0xfe ? 'utf-16le' : first === 0xfe && second === 0xff ? 'utf-16be' : 'utf-8'
  let text: string
  try {
    text = (encoding === 'utf-8' ? UTF8 : new TextDecoder(encoding, { fatal: true })).decode(bytes)
  } catch {
    const lossy = new TextDecoder(encoding).decode(bytes)
    throw new ContentError(
      'bad-encoding',
      `This file is not valid ${encoding.toUpperCase()}, so its encoding cannot be told.`,
      {
        hint: 'It may be Windows-1252 or another legacy encoding. Save it as UTF-8.',
        text: lossy,
        offset: Math.max(0, lossy.indexOf('\ufffd')),
      },
    )
  }
  if (text.includes('\0')) {
    throw new ContentError('bad-encoding', 'This file holds NUL bytes, so its encoding cannot be told.', {
      hint: 'It may be UTF-16 with no byte-order mark. Save it as UTF-8.',
    })
  }
  // Tools that add a mark to a file that has one leave two.
  return text.replace(/^\ufeff+/, '').replace(/\r\n?/g, '\n')
}
