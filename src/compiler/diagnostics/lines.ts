/** Where a line starts. Lines are counted from 0. */
export function offsetOfLine(text: string, line: number): number {
  return text.split('\n', line).reduce((offset, { length }) => offset + length + 1, 0)
}
