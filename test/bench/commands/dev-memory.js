import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { SELVEDGE, workerWith } from '../../support/folder.ts'
import { posts } from '../support/fixtures.js'
import { selvedgeSite, startServer, waitForText } from '../support/measure.js'

/** SAVES=2000 tells a heap that is still filling from one that leaks. */
const SAVES = Number(process.env.SAVES ?? 500)
const STEP = 100

const SAVED = [
  { file: 'templates/pages/index.html', word: 'eyebrow', path: '/' },
  { file: 'templates/pages/blog/post-0.md', word: 'Before', path: '/blog/post-0' },
  { file: 'public/static/marked.css', word: 'marker', path: '/static/marked.css' },
  { file: 'src/worker.ts', word: 'marker', path: '/marked' },
]

function familyOf(pid) {
  const children = readdirSync(`/proc/${pid}/task`).flatMap((task) =>
    readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').split(' ').filter(Boolean),
  )
  return [pid, ...children.flatMap(familyOf)]
}

function residentMemory(pid) {
  const status = readFileSync(`/proc/${pid}/status`, 'utf8')
  const name = /^Name:\s*(.*)/m.exec(status)[1].replace('MainThread', 'node')
  return `${name} ${Math.round(/^VmRSS:\s*(\d+)/m.exec(status)[1] / 1024)} MiB`
}

export async function measure() {
  const root = selvedgeSite(
    {
      ...posts(100, 'pages/blog'),
      'public/static/marked.css': 'a::after { content: "marker" }',
      'src/worker.ts': workerWith("app.get('/marked', (c) => c.text('marker'))"),
    },
    { starter: true },
  )
  const originals = SAVED.map(({ file }) => readFileSync(join(root, file), 'utf8'))
  const { url, pid } = await startServer(root, SELVEDGE, 'dev')
  await waitForText(url, 'Recent posts')
  for (let save = 0; save <= SAVES; save++) {
    const { file, word, path } = SAVED[save % SAVED.length]
    writeFileSync(join(root, file), originals[save % SAVED.length].replace(word, `Saved ${save}.`))
    await waitForText(url + path, `Saved ${save}.`)
    // As a browser would, and so that every build's lazy modules are loaded too.
    const stream = (await fetch(`${url}/live-reload`)).body.getReader()
    await stream.read()
    await stream.cancel()
    await waitForText(`${url}/feed.xml`, '<title')
    await waitForText(`${url}/admin/login`, 'ADMIN_PASSWORD')
    if (save % STEP === 0) console.log(`after ${save} saves: ${familyOf(pid).map(residentMemory).join(', ')}`)
  }
}
