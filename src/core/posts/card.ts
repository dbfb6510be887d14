/** The URLs of the social cards that the build drew. */
export interface DrawnCards {
  /** For whatever has none of its own, such as a stored post. */
  site?: string
  /** By the page's path. */
  pages: Record<string, string>
}

/** The picture that front matter or a stored post names as `cover`. Hugo's themes write `cover: { image }`. */
export function coverOf(own: Record<string, unknown> | undefined): string | undefined {
  const cover = own?.cover
  const url = typeof cover === 'object' && cover !== null && 'image' in cover ? cover.image : cover
  return typeof url === 'string' && /^(\/|https?:\/\/)/i.test(url) ? url : undefined
}
