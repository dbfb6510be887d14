// Made-up text with the statistics of real prose: word frequencies follow Zipf's law, over 80,000 words.
const COMMON =
  'the of and to a in is that for it as with was on be by at this from or an are not but have which we can all'.split(
    ' ',
  )
const STARTS = 's s s c c p p t t m m b d r a f h l e g w i n v o st pr ch tr sh k u j'.split(' ')
const SYLLABLES = 'a e i o u an er in on ar el or al ic ur at ol em is un'.split(' ')
const JOINS = 'tnrslcdmpgbvf'
const ENDINGS = ['', '', '', '', 's', 's', 'ed', 'ing', 'ly', 'ation', 'er']
const SIZE = 80_000

export function random(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1)
  return () => {
    state = (state + 0x6d2b79f5) | 0
    const mixed = Math.imul(state ^ (state >>> 15), state | 1)
    return (((mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61)) ^ (mixed >>> 14)) >>> 0) / 2 ** 32
  }
}

const draw = random(-5)
const pick = (list) => list[Math.floor(draw() * list.length)]
const made = new Set(COMMON)
while (made.size < SIZE) {
  const more = Array.from(
    { length: Math.floor(draw() * (made.size < 1000 ? 2 : 3)) },
    () => pick(JOINS) + pick(SYLLABLES),
  )
  made.add(pick(STARTS) + pick(SYLLABLES) + more.join('') + pick(ENDINGS))
}
const VOCABULARY = [...made]

/** `from` leaves out that many of the commonest words. */
export function words(next, count, from = 0) {
  return Array.from(
    { length: count },
    () => VOCABULARY[Math.floor((from + 1) * (SIZE / (from + 1)) ** next()) - 1],
  ).join(' ')
}

/** About 4 KB, as the API takes it. */
export function prosePost(n) {
  const next = random(n)
  const paragraph = () =>
    `${words(next, 40)} *${words(next, 2)}*, ${words(next, 30 + Math.floor(next() * 70))}.`
  const section = () =>
    `## ${words(next, 3)}\n\n${paragraph()}\n\n${paragraph()}\n\n- ${words(next, 6)}\n- ${words(next, 6)}\n`
  return {
    slug: `post-${n}`,
    title: words(next, 6, 30),
    date: new Date(Date.UTC(2020, 0, 1) + n * 3_600_000).toISOString(),
    content: [section(), section(), section()].join('\n'),
  }
}

export function proseFiles(count) {
  return Object.fromEntries(
    Array.from({ length: count }, (_, n) => {
      const { slug, title, date, content } = prosePost(n)
      return [`pages/blog/${slug}.md`, `---\ntitle: "${title}"\ndate: ${date}\n---\n${content}`]
    }),
  )
}
