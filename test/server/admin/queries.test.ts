// The free plan allows a request 50 queries, and nothing enforces that locally.
import { beforeAll, expect, test } from 'vitest'
import { submitForm } from '../../support/editor.ts'
import { clientOf, instrumentedWorker, PASSWORD } from '../../support/instrumented.ts'
import { startSite } from '../../support/site.ts'

const LANGUAGES = 'en de fr es it nl pt sv da fi hu ro'.split(' ')
/** Each language stems these in its own way, so none finds its terms already read. */
const INFLECTED =
  'weaving+zeitungen+rapidement+hablando+parlavano+mogelijkheden+falavam+flickorna+hestene+taloissa+kertekben+copiilor'
/** Enough for the search index to have a segment. */
const POSTS = 132

let site
let client
beforeAll(async () => {
  site = await startSite(
    {
      'site.yaml': `languages: [${LANGUAGES}]`,
      'partials/layout.html': '{{body}}',
      'pages/index.html': '---\npaginate: 5\n---\n{{page.count}}',
      'pages/tags/[tag].html':
        '---\npaginate: 1\n---\n<% each page.posts as post %>{{post.previous.previous.title ?? ""}}<%/ each %>',
      'src/worker.ts': instrumentedWorker(),
    },
    { vars: { ADMIN_PASSWORD: PASSWORD } },
  )
  client = clientOf(site.fetch)
  for (let index = 0; index < POSTS; index++) {
    const lang = LANGUAGES[index % LANGUAGES.length]
    const post = {
      title: `${lang} ${index}`,
      content: 'Kettle water sencha',
      lang,
      tags: [`t${index}`, 'all'],
    }
    expect((await client.api('POST', '/api/posts', post)).status).toBe(201)
  }
}, 120_000)

async function counted(request) {
  await client.settle()
  await client.probe({ queries: 0 })
  const answer = await request()
  await client.settle()
  return [answer, (await client.probe()).queries]
}

test("an author's misspelt search takes a few queries, however many languages there are", async () => {
  const [{ body }, queries] = await counted(() =>
    client.api('GET', `/api/posts?q=${INFLECTED}+ketle+watre+sencah&limit=100`),
  )
  expect(body.posts).toHaveLength(100)
  expect(new Set(body.posts.map(({ lang }) => lang)).size).toBeGreaterThan(8)
  expect(queries).toBeLessThan(12)
})

test('so does the check before publishing, however many pages of lists a post links to', async () => {
  const living = LANGUAGES.slice(1).flatMap((lang, index) => [
    `/${lang}/tags/t${index + 1}`,
    `/${lang}/tags/all/page/11`,
    `/${lang}/page/3`,
  ])
  const dead = ['/tags/t1', '/tags/t0/page/2', '/fr/tags/all/page/12', '/page/4']
  const content = [...living, ...dead].map((url) => `[a](${url})`).join(' ')
  const [page, queries] = await counted(() =>
    submitForm(site, '/admin/posts', { title: 'Links', content, action: 'publish', check: 'on' }),
  )
  expect(page.all('button').flatMap(({ attributes }) => attributes['data-finds'] ?? [])).toEqual(dead)
  expect(queries).toBeLessThan(20)
})
