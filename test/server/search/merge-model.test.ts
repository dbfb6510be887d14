import { expect, test } from 'vitest'
import { clientOf, instrumentedWorker, PASSWORD } from '../../support/instrumented.ts'
import { BLOG } from '../../support/samples/blog.ts'
import { readResults, searchPage } from '../../support/search.ts'
import { startSite } from '../../support/site.ts'

/** In many buckets, so that a merge takes them in different steps. None is a part of another. */
const WORDS = [
  ...Array.from('bcdfghjklmnpqrtvwxz', (initial, index) => `${initial}${'aeio'[index % 4]}${index}k`),
  ...['c++', 'f#', '2.1', 'שלום', 'قهوة', 'чай', '𐐨𐐩', '茶', '𠮷'],
]
const ROUNDS = 26
const WRITES_A_ROUND = 30

// `/_all` spares a round trip for each request. Those of one group go at the same moment.
const WORKER = instrumentedWorker(`
  app.post('/_all', async (c) => {
    const answers = []
    const headers = { authorization: 'Basic ' + btoa('admin:${PASSWORD}'), 'content-type': 'application/json' }
    for (const group of await c.req.json()) {
      const work = []
      answers.push(...(await Promise.all(group.map(async ([method, path, body]) => {
        const request = new Request(new URL(path, c.req.url), { method, headers, body: body && JSON.stringify(body) })
        const response = await app.fetch(request, c.env, { waitUntil: (promise) => work.push(promise) })
        return { status: response.status, text: await response.text() }
      }))))
      await Promise.all(work)
    }
    return c.json(answers)
  })`)

function generator(seed) {
  let state = seed
  return (choices) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0
    return choices[Math.floor((state / 2 ** 32) * choices.length)]
  }
}

test('search finds what a plain scan does, whatever is written between the steps of merges', async () => {
  const site = await startSite(
    { ...BLOG, 'pages/search.html': searchPage(50), 'src/worker.ts': WORKER },
    { vars: { ADMIN_PASSWORD: PASSWORD } },
  )
  const { settle } = clientOf(site.fetch)
  const db = await site.miniflare.getD1Database('DB')
  const send = async (groups) =>
    JSON.parse(await site.text('/_all', { method: 'POST', body: JSON.stringify(groups) }))
  const pick = generator(1)
  const text = () => [pick(WORDS), pick(WORDS)].join(' ')
  const posts = []
  let names = 0

  const patch = (post, body) => {
    Object.assign(post, body)
    return ['PATCH', `/api/posts/${post.id}`, body]
  }
  const changes = [
    (post) => patch(post, { content: text() }),
    (post) => patch(post, { slug: `post-${names++}` }),
    (post) => patch(post, { draft: !post.draft }),
    (post) => patch(post, { fields: pick([{}, { unlisted: true }, { noindex: true }]) }),
    (post) => Object.assign(post, { deleted: true }) && ['DELETE', `/api/posts/${post.id}`],
  ]
  function write(free, isNew) {
    const post = isNew ? undefined : pick([...free])
    if (!post) {
      const body = { title: 'Post', slug: `post-${names++}`, content: text(), fields: {} }
      posts.push({ ...body })
      return [posts.at(-1), ['POST', '/api/posts', body]]
    }
    free.delete(post)
    if (!post.deleted) return [post, pick(changes)(post)]
    return [Object.assign(post, { deleted: false }), ['POST', `/api/posts/${post.id}/restore`, {}]]
  }

  const segments = new Set()
  let [midMerge, standing] = [0, []]
  for (let round = 0; round < ROUNDS; round++) {
    const free = new Set(posts)
    const writes = Array.from({ length: WRITES_A_ROUND }, () =>
      write(free, round < 14 && pick([true, true, true, false])),
    )
    const size = pick([1, 1, 3])
    const groups = Object.values(Object.groupBy(writes, (_, index) => Math.floor(index / size)))
    const answers = await send(groups.map((group) => group.map(([, request]) => request)))
    expect(answers.filter(({ status }) => status >= 300)).toEqual([])
    for (const [index, [post]] of writes.entries()) post.id ??= JSON.parse(answers[index].text).id
    await settle()
    midMerge += await db
      .prepare("SELECT count(*) AS n FROM selvedge_settings WHERE name = 'merge'")
      .first('n')
    standing = (await db.prepare('SELECT id FROM selvedge_search_segments').raw()).flat()
    for (const id of standing) segments.add(id)

    const shown = posts.filter(({ draft, deleted, fields }) => !draft && !deleted && !Object.keys(fields)[0])
    const phrases = [...WORDS, pick(shown).content, pick(shown).content]
    const pages = await send([
      phrases.map((words) => ['GET', `/search?q=${encodeURIComponent(`"${words}"`)}`]),
    ])
    for (const [index, words] of phrases.entries()) {
      const { urls, total, correction } = readResults(pages[index].text)
      const wanted = shown.filter(({ content }) => content.includes(words)).map(({ slug }) => `/blog/${slug}`)
      expect(correction ? [0, []] : [total, urls.sort()], `${words} in round ${round}`).toEqual([
        wanted.length,
        wanted.sort(),
      ])
    }
  }
  expect(posts.length).toBeGreaterThan(300)
  expect(midMerge).toBeGreaterThan(2)
  // Some were mostly struck off, and went.
  expect(segments.size).toBeGreaterThan(standing.length)
  expect(site.logs.filter((line) => line.includes('failed'))).toEqual([])
})
