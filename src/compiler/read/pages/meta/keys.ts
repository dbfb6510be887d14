// Which keys of front matter are ours, under any of their names, and which are the author's.

const PAGE_KEYS =
  'title description summary date updated tags draft noindex slug permalink aliases layout paginate rawhtml guid unlisted feed folder translationkey'.split(
    ' ',
  )

/** Ours only since sites could have keys of their own by these names, so templates can still read them. */
const ALSO_OWN = ['guid', 'unlisted', 'feed', 'folder', 'translationkey']

/** What Jekyll, Hugo, Eleventy and Astro call the same things. They stay readable as own keys too. */
const SYNONYMS = Object.entries({
  date: ['pubdate', 'publishdate'],
  updated: ['lastmod', 'last_modified_at', 'updateddate'],
  summary: ['excerpt'],
  tags: ['tag'],
  aliases: ['redirect_from'],
})

interface SortedKeys {
  /** Ours, by their usual names in lower case. */
  known: Record<string, unknown>
  own: Record<string, unknown>
  /** The synonym that a known key was written as. */
  typedAs: Map<string, string>
}

export function sortKeys(frontMatter: Record<string, unknown>): SortedKeys {
  const known: Record<string, unknown> = {}
  const own: Record<string, unknown> = {}
  const typedAs = new Map<string, string>()
  for (const [typed, value] of Object.entries(frontMatter)) {
    const key = typed.toLowerCase()
    if (PAGE_KEYS.includes(key)) {
      known[key] = value
      typedAs.delete(key)
      if (!ALSO_OWN.includes(key)) continue
    }
    if (!(typed in Object.prototype)) own[typed] = value
    if (key === 'publishdate' || (key === 'published' && /^(false|no)$/i.test(String(value))))
      known[key] = value
    const isHugoUrl = key === 'url' && typeof value === 'string' && value.startsWith('/')
    const meaning = isHugoUrl ? 'permalink' : SYNONYMS.find(([, names]) => names.includes(key))?.[0]
    if (meaning && !(meaning in known) && typeof value !== 'boolean') {
      known[meaning] = value
      typedAs.set(meaning, typed)
    }
  }
  return { known, own, typedAs }
}
