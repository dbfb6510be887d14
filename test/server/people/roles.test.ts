// Walks every route of the API and the admin as each role, against the table that the manual prints.
import { readFileSync } from 'node:fs'
import { join as joinPath } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { readPage, submitForm } from '../../support/editor.ts'
import { apiOf, BASIC, instrumentedWorker, PASSWORD } from '../../support/instrumented.ts'
import { photo } from '../../support/samples/images.ts'
import { ORIGIN, REPOSITORY, startSite } from '../../support/site.ts'
import { join, tokenOf, write } from './support.ts'

const ROLES = ['contributor', 'author', 'editor', 'admin']
const MANUAL = readFileSync(joinPath(REPOSITORY, 'docs/reference/roles.md'), 'utf8').split(
  '## Every route',
)[1]
const routesIn = (text) => Array.from(text.matchAll(/`([A-Z]+ \/\S+)`/g), ([, route]) => route)
const TABLE = new Map(
  MANUAL.split('\n')
    .filter((line) => line.startsWith('| `'))
    .flatMap((line) => {
      const [, routes, ...cells] = line.split('|').map((cell) => cell.trim())
      return routesIn(routes).map((route) => [route, cells])
    }),
)
const OPEN = routesIn(MANUAL.split('These need no login')[1])
const isOfEntry = (route) => /\/(posts|review|presence)\/:id/.test(route)

const STATES = {
  draft: { draft: true },
  submitted: { draft: true },
  scheduled: { draft: false, date: '2099-01-01' },
  published: { draft: false },
  guarded: { draft: false },
  'deleted draft': { draft: true },
  deleted: { draft: false },
}

let site
let api
const people = {}
const tokens = {}
beforeAll(async () => {
  const code = `app.use('/blog/:slug{guarded.*}', selvedge.requireAuth())
    app.get('/routes', async (c) => c.json((await bundle.lazy.management()).routes))`
  const files = {
    'site.yaml': 'languages: [en, fr]',
    'partials/post.html': '{{title}} {{body}}',
    'pages/index.html': 'Home',
    'partials/layout.html': '{{body}}',
    'pages/about.md': 'As the file has it.',
    'pages/blog/2099-01-01-later.md': '---\ntitle: Quince secret file\n---\nLater',
    'pages/offer.md': 'An offer',
    'pages/notes/_comments.yaml': '',
    'pages/admin/figures.html': 'Figures',
    'src/worker.ts': instrumentedWorker(code),
  }
  site = await startSite(files, { vars: { ADMIN_PASSWORD: PASSWORD } })
  api = apiOf(site.fetch)
  for (const role of ROLES) {
    people[role] = await join(site, `The ${role}`, role)
    tokens[role] = await tokenOf(site, role)
  }
})

let count = 0
/** `maker` is a role, or undefined for the owner. A token makes it for the API, and a person for the admin. */
async function entry(maker, state, isApi) {
  const fields = { title: `${state} ${++count}`, content: 'Text' }
  const id =
    maker && !isApi
      ? await write(site, people[maker], fields)
      : (await (tokens[maker] ?? api)('POST', '/api/posts', { ...fields, draft: true })).body.id
  if (!STATES[state].draft) expect((await api('PATCH', `/api/posts/${id}`, STATES[state])).status).toBe(200)
  if (state === 'submitted') await api('POST', `/api/posts/${id}/submit`)
  if (state.startsWith('deleted')) await api('DELETE', `/api/posts/${id}`)
  return { id, revision: String(1 + Number(!STATES[state].draft) + Number(state.startsWith('deleted'))) }
}

/** Whether a request got past the roles. It may still fail for what it sent. */
async function outcomeOf(role, route, { id = 'a'.repeat(32), revision = '' } = {}) {
  const [method, pattern] = route.split(' ')
  const path = pattern.replace(':id', id).replace(':revision', '1').replace(/:\w+/, 'abc')
  const fields = { title: `Changed ${++count}`, content: 'Changed' }
  const isApi = path.startsWith('/api/')
  const headers = isApi
    ? { authorization: `Bearer ${tokens[role]?.token}`, 'content-type': 'application/json' }
    : { cookie: people[role]?.cookie ?? '', origin: ORIGIN, accept: 'application/json' }
  const json = /restore|submit/.test(path)
    ? {}
    : /send-back/.test(path)
      ? { note: 'Shorter' }
      : { ...fields, draft: true }
  const body = isApi
    ? JSON.stringify(json)
    : new URLSearchParams({ ...fields, revision, action: 'draft', note: 'Shorter' })
  const response = await site.fetch(path, { method, headers, body: method === 'GET' ? undefined : body })
  const text = await response.text()
  if (response.status === 404 && /There is no such (post|upload)\./.test(text)) return 404
  return [401, 403].includes(response.status) || text.includes('no such endpoint') || response.status >= 500
    ? response.status
    : 'allowed'
}

test('the manual has every route, and no other', async () => {
  const routes = (await (await site.fetch('/routes')).json())
    .filter(
      ({ method, path }) => method !== 'ALL' && /^\/(api|admin)\b/.test(path) && !/\*$|\.js\}$/.test(path),
    )
    .map(({ method, path }) => `${method} ${path.replace(/\{.*\}/, '')}`)
  expect([...new Set(routes)].sort()).toEqual([...TABLE.keys(), ...OPEN].sort())
})

test('each route in the table needs a login', async () => {
  for (const route of TABLE.keys()) expect(await outcomeOf(undefined, route), route).toBe(401)
})

describe.each(ROLES)('%s', (role) => {
  const cellOf = (route) => TABLE.get(route)[ROLES.indexOf(role)]

  test('on the routes of the whole site', async () => {
    const routes = [...TABLE.keys()].filter((route) => !isOfEntry(route) && !route.includes('/media/:id'))
    const outcomes = {}
    for (const route of routes) outcomes[route] = await outcomeOf(role, route)
    expect(outcomes).toEqual(
      Object.fromEntries(routes.map((route) => [route, { Yes: 'allowed', No: 403 }[cellOf(route)]])),
    )
    expect(await outcomeOf(role, 'GET /admin/figures')).toBe(role === 'admin' ? 'allowed' : 403)
  })

  test("on their own upload and another's", async () => {
    const routes = [...TABLE.keys()].filter((route) => route.includes('/media/:id'))
    const [outcomes, expected] = [{}, {}]
    for (const isOwn of [true, false])
      for (const route of routes) {
        const file = new File(
          [
            await photo(30 + ++count, 10)
              .png()
              .toBuffer(),
          ],
          'walk.png',
        )
        const own = route.includes('/api/')
          ? { authorization: `Bearer ${tokens[role].token}` }
          : { cookie: people[role].cookie }
        const { html } = await submitForm(
          site,
          '/admin/media',
          { file },
          { ...(isOwn ? own : BASIC), accept: 'application/json' },
        )
        expected[`${route} ${isOwn}`] = { Yes: 'allowed', No: 403, Own: isOwn ? 'allowed' : 404 }[
          cellOf(route)
        ]
        outcomes[`${route} ${isOwn}`] = await outcomeOf(role, route, JSON.parse(html))
      }
    expect(outcomes).toEqual(expected)
  })

  test.each(['own', "another's"])('on %s entry in each state', { timeout: 180_000 }, async (whose) => {
    const isOwn = whose === 'own'
    const [outcomes, expected] = [{}, {}]
    for (const [state, { draft }] of Object.entries(STATES)) {
      const isPublic = state === 'published'
      const made = {}
      for (const route of [...TABLE.keys()].filter(isOfEntry)) {
        const isApi = route.includes('/api/')
        made[isApi] ??= await entry(isOwn ? role : undefined, state, isApi)
        const allows = {
          Yes: true,
          No: false,
          Own: isOwn,
          'Own drafts': isOwn && draft,
          'Own, public': isOwn || isPublic,
        }
        expect(Object.keys(allows)).toContain(cellOf(route))
        const name = `${route}, ${state}`
        expected[name] = allows[cellOf(route)] ? 'allowed' : isOwn || isPublic ? 403 : 404
        outcomes[name] = await outcomeOf(role, route, made[isApi])
        const mayHaveChanged = outcomes[name] === 'allowed' && !/^GET|presence|links/.test(route)
        if (mayHaveChanged) made[isApi] = undefined
      }
    }
    expect(outcomes).toEqual(expected)
  })
})

test('a contributor cannot publish by any route', async () => {
  const [send, { cookie }] = [tokens.contributor, people.contributor]
  const post = { title: 'Unseen', content: 'Text' }
  const { id } = (await send('POST', '/api/posts', { ...post, draft: true })).body
  const own = await write(site, people.contributor, { title: 'Unseen too' })
  const answers = [
    await send('POST', '/api/posts', { ...post, slug: 'other' }),
    await send('PUT', `/api/posts/${id}`, post),
    await send('PATCH', `/api/posts/${id}`, { draft: false }),
    await send('PATCH', `/api/posts/${id}`, { draft: null, date: '2099-01-01' }).then(() =>
      send('PATCH', `/api/posts/${id}`, { draft: false }),
    ),
  ]
  for (const action of ['publish', 'confirm'])
    for (const path of ['/admin/posts', `/admin/posts/${own}?_method=PUT`]) {
      const page = await submitForm(
        site,
        path,
        { title: 'Unseen too', content: 'Kept', revision: '1', action },
        { cookie },
      )
      expect(page.fields.content).toBe('Kept')
      answers.push(page)
    }
  expect(answers.map(({ status }) => status)).toEqual(Array(8).fill(403))
  expect([await site.status('/blog/unseen'), await site.status('/blog/unseen-too')]).toEqual([404, 404])
})

test("lists, search, suggestions and uploads hold only one's own", async () => {
  const upload = async (name, width, { cookie }) => {
    const file = new File([await photo(width, 20).png().toBuffer()], name)
    expect((await submitForm(site, '/admin/media', { file }, { cookie })).status).toBe(303)
  }
  await write(site, people.author, { title: 'Quince secret' })
  await write(site, people.contributor, { title: 'Quince mine' })
  await upload('secret.png', 21, people.author)
  await upload('mine.png', 22, people.contributor)
  for (const path of ['/admin?q=quince', '/admin/posts/new', '/admin/media', '/admin/activity']) {
    const seenBy = (role) => site.text(path, { headers: { cookie: people[role].cookie } })
    expect(await seenBy('contributor'), path).toMatch(/Quince mine|mine\.png/)
    expect(await seenBy('contributor'), path).not.toMatch(/Quince secret|secret\.png/)
    expect(await seenBy('editor'), path).toMatch(/Quince secret|secret\.png/)
  }
  await tokens.author('POST', '/api/posts', { title: 'Quince token', content: 'Text' })
  const found = (await tokens.author('GET', '/api/posts?q=quince')).body.posts
  expect(found.map(({ title }) => title)).toEqual(['Quince token'])
})

test("a refused form does not show its screen's data", async () => {
  for (const path of [
    '/admin/tokens',
    '/admin/people',
    `/admin/people/${people.admin.id}/invite`,
    '/admin/cache/refresh',
  ]) {
    const page = await submitForm(site, path, { name: 'x', role: 'admin' }, { cookie: people.editor.cookie })
    expect([page.status, page.html]).toEqual([403, expect.stringContaining('That takes the role admin')])
    expect(page.html).not.toMatch(/The admin|a contributor|Memory hits/)
  }
})

test("a translation, a repeated key and a reused id tell nothing of another's draft", async () => {
  const send = tokens.author
  const key = { 'idempotency-key': 'one' }
  const post = { title: 'Medlar', content: 'Text', draft: true }
  const draft = (await api('POST', '/api/posts', post, key)).body
  expect((await send('POST', '/api/posts', { ...post, slug: 'mine' }, key)).body).toMatchObject({
    slug: 'mine',
  })
  const french = { title: 'Nèfle', content: 'Texte', lang: 'fr' }
  expect((await send('POST', '/api/posts', { ...french, translationOf: draft.id })).status).toBe(404)
  await api('PATCH', `/api/posts/${draft.id}`, { draft: false })
  await api('POST', '/api/posts', { ...french, title: 'Cachée', draft: true, translationOf: draft.id })
  const taken = await send('POST', '/api/posts', { ...french, translationOf: draft.id })
  expect([taken.status, taken.body.detail]).toEqual([409, expect.not.stringContaining('Cachée')])
})

test('only an editor can edit a file, and keeps no hold on it with a lower role', async () => {
  const { cookie } = people.author
  const form = { title: 'About', content: 'Mine now', replaces: '/blog/later', action: 'publish' }
  expect((await tokens.author('POST', '/api/posts', { replaces: '/about' })).status).toBe(403)
  expect(await site.status('/admin/posts/new?replaces=/about', { headers: { cookie } })).toBe(403)
  for (const path of ['/admin/posts', '/admin/posts/preview']) {
    const page = await submitForm(site, path, form, { cookie })
    expect([page.status, page.html]).toEqual([403, expect.not.stringMatching(/Quince|later\.md/)])
  }
  const own = (await tokens.author('POST', '/api/posts', { title: 'Swap', content: 'Text' })).body
  await tokens.author('PATCH', `/api/posts/${own.id}`, { replaces: '/about' })
  expect(await site.text('/about')).toContain('As the file has it.')

  const person = await join(site, 'Briefly an editor', 'editor')
  const as = { cookie: person.cookie }
  const { fields } = readPage(await site.text('/admin/posts/new?replaces=/about', { headers: as }))
  const id = await write(site, person, { ...fields, content: 'Edited.', action: 'publish' })
  expect(await site.text('/about')).toContain('Edited.')
  expect((await api('GET', `/api/posts/${id}`)).body.fields).toEqual({})
  await api('PUT', `/admin/people/${person.id}`, { role: 'author' })
  expect(await site.status(`/admin/posts/${id}`, { headers: as })).toBe(403)
})

test('a file that an editor has withdrawn is no longer suggested to a contributor', async () => {
  const isSuggested = async (role) =>
    (
      await site.text('/admin/posts/new?type=page&folder=/', { headers: { cookie: people[role].cookie } })
    ).includes('<option value="/offer"')
  expect(await isSuggested('contributor')).toBe(true)
  expect((await api('POST', '/api/posts', { replaces: '/offer', draft: true })).status).toBe(201)
  expect([await isSuggested('contributor'), await isSuggested('editor')]).toEqual([false, true])
})

test("unpublished changes go through the queue, and are nobody else's to see", async () => {
  const { cookie } = people.contributor
  const id = await write(site, people.contributor, { title: 'Sloe', content: 'Old text' })
  await api('PATCH', `/api/posts/${id}`, { draft: false })
  const press = async (who, action, changes) => {
    const { fields } = readPage(await site.text(`/admin/posts/${id}`, { headers: who }))
    return (await submitForm(site, `/admin/posts/${id}?_method=PUT`, { ...fields, ...changes, action }, who))
      .status
  }
  const review = async () =>
    (await api('GET', '/api/posts/reviews')).body.reviews.find((other) => other.id === id)?.state
  expect([await press({ cookie }, 'submit'), await review()]).toEqual([303, undefined])
  expect([await press({ cookie }, 'submit', { content: 'New text' }), await review()]).toEqual([
    303,
    'submitted',
  ])
  expect(await site.text('/blog/sloe')).toContain('Old text')
  const other = { cookie: people.author.cookie }
  const seen = [
    JSON.stringify((await tokens.author('GET', `/api/posts/${id}`)).body),
    (await submitForm(site, '/admin/posts/preview', { id, content: 'x' }, other)).html,
    (await submitForm(site, `/admin/posts/${id}?_method=PUT`, { content: 'x', action: 'changes' }, other))
      .html,
    await site.text(`/admin/posts/new?translationOf=${id}&lang=fr`, { headers: other }),
  ]
  expect(seen.join()).not.toContain('New text')

  await api('POST', `/api/posts/${id}/send-back`, { note: 'Newer' })
  expect(await site.text(`/admin/posts/${id}`, { headers: { cookie } })).toContain('Newer')
  await press({ cookie }, 'submit', { content: 'Newer text' })
  expect([await press({ cookie: people.editor.cookie }, 'publish'), await review()]).toEqual([303, undefined])
  expect(await site.text('/blog/sloe')).toContain('Newer text')
  await press({ cookie }, 'submit', { content: 'Regretted' })
  await api('DELETE', `/api/posts/${id}/changes`)
  expect(await review()).toBeUndefined()
})

test('a token with no role has the API as before, and not the admin', async () => {
  const send = await tokenOf(site, undefined, 'old')
  const { id } = await entry('contributor', 'draft', true)
  expect((await send('PATCH', `/api/posts/${id}`, { draft: false })).status).toBe(200)
  expect((await send('GET', '/admin/tokens')).status).toBe(401)
  expect((await api('GET', `/api/posts/${id}/revisions`)).body.revisions.map(({ by }) => by)).toEqual([
    'old',
    'a contributor',
  ])
  expect((await api('POST', '/admin/tokens', { name: 'x', role: 'boss' })).body.detail).toContain(
    'contributor, author',
  )
  expect((await tokens.admin('POST', '/admin/people', { name: 'By token', role: 'author' })).status).toBe(201)
  await api('DELETE', `/admin/tokens/${tokens.admin.id}`)
  expect((await tokens.admin('GET', '/api/posts')).status).toBe(401)
})
