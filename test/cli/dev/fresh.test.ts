// Whatever happened to a site, the running server must answer as a build of a fresh copy does in plain workerd.
import { appendFileSync, cpSync, existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test, vi } from 'vitest'
import { SELVEDGE, serve } from '../../support/command.ts'
import { photo } from '../../support/samples/images.ts'
import { boot, makeSite, workerConfig, workerWith, writeFiles } from '../../support/site.ts'

const SEED = Number(process.env.SEED ?? 18)
const ROUNDS = Number(process.env.ROUNDS ?? 4)
const STEPS_A_ROUND = 15

let state = SEED
function below(limit) {
  state = (state * 48_271) % 2_147_483_647
  return state % limit
}
const pick = (items) => items[below(items.length)]

const PHOTOS = await Promise.all([40, 48].map((width) => photo(width, 30).jpeg().toBuffer()))
const NAMES = ['a', 'b', 'c', 'd', 'e', 'f']
const FOLDERS = ['blog', 'notes', 'notes/old']
const POSTS = FOLDERS.flatMap((folder) => NAMES.map((name) => `${folder}/${name}`))
const PATHS = [
  ...POSTS.map((post) => `/${post}`),
  ...'/ /about /loaded /route /none /tags/x /tags/y /feed.xml /sitemap.xml /robots.txt /health'.split(' '),
  ...'/static/app.css /static/app.js /static/note.txt /static/old/note.txt?q /static/none'.split(' '),
]

const post = (n) =>
  [
    `---\ntitle: Pöst 織 ${n}\ndate: 2020-01-${10 + below(18)}\ntags: [${pick(['x', 'y', 'x, y'])}]`,
    `${pick(['', '', 'draft: true\n', 'image: /static/p.jpg\n', 'description: Said\n'])}---`,
    `Words ${n}. ${pick(['[About](/about#top)', '![P](/static/p.jpg)', '[Note](/static/note.txt)', '`code`'])}`,
  ].join('\n')

/** Each gives a new, valid version of its file. */
const EDITS = {
  'templates/site.yaml': (n) =>
    `title: Site ${n}\nurl: https://example.test\nroutes: [/route]\n${pick(['', 'csp: strict'])}`,
  'templates/partials/layout.html': (n) =>
    `<link rel="stylesheet" href="{{+ /static/app.css}}"><body>${n} {{site.title}} {{page.title}} <% foot.html %/>{{body}}</body>`,
  'templates/partials/foot.html': (n) => `<footer>é ${n}</footer>`,
  'templates/pages/index.html': (n) =>
    `${n}<% each posts as post %><a href="{{post.url}}">{{post.title}}</a>{{post.summary}}<%/ each %>`,
  'templates/pages/tags/[tag].html': (n) => `${n}<% each posts as post %>{{post.title}}<%/ each %>`,
  'templates/pages/about.md': (n) => `# About\n\n## Top\n\n${n}`,
  'templates/pages/loaded.html': (n) => `${n} {{word}}`,
  'templates/pages/loaded.data.ts': (n) =>
    `import { defineLoader } from 'selvedge'\nimport { word } from '../../lib/word.ts'\nexport default defineLoader({ load: () => ({ word: word + ${n} }) })`,
  'lib/word.ts': (n) => `export const word: string = 'word ${n} '`,
  'src/worker.ts': (n) =>
    workerWith(`import { word } from '../lib/word.ts'\napp.get('/route', (c) => c.text(word + ${n}))`),
  'public/static/app.css': (n) => `@import "part.css"; a { top: ${n}px }`,
  'public/static/part.css': (n) => `b { top: ${n}px }`,
  'public/static/app.js': (n) => `console.log(${n})`,
  'public/static/note.txt': (n) => `Note ${n}`,
  'public/static/p.jpg': () => pick(PHOTOS),
  'public/robots.txt': (n) => `# ${n}`,
  'public/_headers': (n) =>
    `/static/*\n  X-Mark: ${n}\n/static/note.txt\n  X-Mark: too\n  Cache-Control: no-store`,
  'public/_redirects': (n) => `/static/old/* /static/:splat ${pick([301, 302])}\n/none /about?${n}`,
}

const MISTAKES = [
  ['templates/pages/index.html', '{{nonesuch}}'],
  ['templates/partials/foot.html', null],
  ['templates/pages/about.md', '# About, with no such heading as posts link to\n\n[Gone](/gone)'],
  ['templates/pages/loaded.data.ts', 'export default {'],
  ['templates/site.yaml', 'title: ['],
  ['public/static/part.css', null],
  ['lib/word.ts', null],
  ['src/worker.ts', workerWith('throw new Error("At start")')],
]

async function answers(fetchPath) {
  const found = {}
  const paths = new Set(PATHS)
  for (const path of paths) {
    const response = await fetchPath(path)
    const body = Buffer.from(await response.arrayBuffer()).toString('latin1')
    const headers = ['content-type', 'cache-control', 'content-security-policy', 'location', 'x-mark']
    found[path] = [response.status, ...headers.map((name) => response.headers.get(name)), body]
    for (const [image] of body.matchAll(/\/media\/[\w.-]+/g)) paths.add(image)
  }
  return found
}

async function freshAnswers(root) {
  const copy = makeSite()
  for (const folder of ['templates', 'public', 'src', 'lib'])
    cpSync(join(root, folder), join(copy, folder), { recursive: true })
  const site = await boot(await workerConfig(copy, { mode: 'development' }))
  const found = await answers((path) => fetch(site.url + path, { redirect: 'manual' }))
  await site.stop()
  return JSON.parse(JSON.stringify(found).replaceAll(site.url, ''))
}

test(`after random edits, renames, deletions and mistakes it serves what a fresh build does (seed ${SEED})`, async () => {
  let n = 0
  const root = makeSite(Object.fromEntries(Object.entries(EDITS).map(([file, edit]) => [file, edit(n)])))
  const at = (name) => join(root, 'templates/pages', name)
  const move = (from, to) => {
    if (!existsSync(at(from)) || existsSync(at(to)) || to.startsWith(from)) return
    mkdirSync(dirname(at(to)), { recursive: true })
    renameSync(at(from), at(to))
  }
  const remove = (name) => existsSync(at(name)) && writeFiles(root, { [`pages/${name}`]: null })
  const writePost = () => writeFiles(root, { [`pages/${pick(POSTS)}.md`]: post(n) })
  // After a build of all that came before, so that the new words are all that has changed.
  const reword = async (server) => {
    const file = POSTS.map((name) => at(`${name}.md`))
      .filter(existsSync)
      .at(below(3))
    await (await fetch(server.url)).arrayBuffer()
    if (file)
      appendFileSync(
        file,
        `\n\nMore ${n}. ${pick(['', '', '<b>Bold</b>', '[About](/about)', '\n\n## Part'])}`,
      )
  }
  const broken = new Set()
  const steps = [
    ...Array(5).fill(writePost),
    ...Array(3).fill(() => reword(server)),
    ...Array(4).fill((file = pick(Object.keys(EDITS))) => writeFiles(root, { [file]: EDITS[file](n) })),
    () => move(`${pick(POSTS)}.md`, `${pick(POSTS)}.md`),
    () => move(pick(FOLDERS), pick(FOLDERS)),
    () => remove(below(4) === 0 ? pick(FOLDERS) : `${pick(POSTS)}.md`),
    // As many editors save.
    () => {
      writeFiles(root, { 'pages/.saving': post(n), 'pages/blog/.keep': '' })
      renameSync(at('.saving'), at(`blog/${pick(NAMES)}.md`))
    },
    ...Array(2).fill(([file, text] = pick(MISTAKES)) => {
      if (existsSync(join(root, file))) writeFiles(root, { [file]: text })
      broken.add(file)
    }),
  ]
  for (let count = 0; count < 10; count++) writePost()
  const server = await serve(root, SELVEDGE, 'dev')
  const served = async () =>
    JSON.parse(
      JSON.stringify(await answers((path) => fetch(server.url + path, { redirect: 'manual' }))).replaceAll(
        server.url,
        '',
      ),
    )

  for (let round = 0; round < ROUNDS; round++) {
    for (let count = 0; count < STEPS_A_ROUND; count++) {
      n++
      await pick(steps)()
      // Most steps get a build of their own, and some land in the middle of another's.
      if (below(4) > 0) await (await fetch(server.url)).arrayBuffer()
      else await new Promise((resolve) => setTimeout(resolve, below(20)))
    }
    for (const file of broken) writeFiles(root, { [file]: EDITS[file](n) })
    broken.clear()
    for (const _ of [1, 2]) await reword(server)
    const fresh = await freshAnswers(root)
    expect(fresh['/route'].at(-1)).toContain(
      /word \d+/.exec(readFileSync(join(root, 'lib/word.ts'), 'utf8'))[0],
    )
    expect(fresh['/'][0]).toBe(200)
    await vi.waitFor(async () => expect(await served()).toEqual(fresh), { timeout: 10_000 })
  }
  expect(server.output).toContain('The build failed')
  expect(server.output).not.toContain('takes over')
  await server.stop()
}, 300_000)
