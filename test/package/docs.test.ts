// Runs the examples in the manual. A code block under a line such as "`templates/pages/a.html`:" is that file,
// added to the starter site. An `http` block is a request, and a part of the answer that it must get.
import { createHmac } from 'node:crypto'
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { describe, expect, onTestFinished, test } from 'vitest'
import { renderMarkdown } from '../../src/compiler/read/markdown/render-markdown.ts'
import { run, SELVEDGE, WRANGLER } from '../support/command.ts'
import { apiOf, PASSWORD } from '../support/instrumented.ts'
import { photo } from '../support/samples/images.ts'
import { boot, buildSite, makeSite, REPOSITORY, workerConfig, writeFiles } from '../support/site.ts'

const read = (file) => readFileSync(join(REPOSITORY, file), 'utf8')
const PAGES = [
  'README.md',
  ...readdirSync(join(REPOSITORY, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
]
const VARS = {
  ADMIN_PASSWORD: PASSWORD,
  WEBHOOK_SECRET: 'secret',
  STAGE: 'staging',
  RATE_LIMIT: { type: 'rate-limit', namespace: '1', simple: { limit: 20, period: 60 } },
}

const sections = PAGES.flatMap((page) =>
  read(page)
    // At each heading that an even number of fences follows, and so is in no example.
    .split(/^## (?=(?:(?:(?!^```).)*^```(?:(?!^```).)*^```)*(?:(?!^```).)*$(?!.))/ms)
    .map((text) => {
      const blocks = [...text.matchAll(/(?:`([^`\n]+)`:\n\n)?^```(\w*)\n(.*?)^```$/gms)].map(
        ([, file, language, code]) => ({ file, language, code }),
      )
      return {
        name: `${page}: ${text.split('\n')[0]}`,
        blocks: blocks.filter(({ language }) => !/^(sh|text)$/.test(language)),
      }
    }),
).filter(({ blocks }) => blocks.length > 0)

/** Snippets for the Worker's entry go into the starter's, and settings after its settings. */
function filesOf(blocks) {
  const files = {}
  for (const { file, code } of blocks.filter(({ language }) => language !== 'http')) {
    const isSnippet = file === 'src/worker.ts' && !code.includes('export default')
    files[file] = isSnippet
      ? (files[file] ?? read(file)).replace('export default', () => `${code}\nexport default`)
      : code
  }
  return files
}

function parseMessage(text) {
  const [head, ...body] = text.split('\n\n')
  const [line, ...headers] = head.trim().split('\n')
  return {
    line,
    headers: Object.fromEntries(headers.map((header) => /^(.*?): (.*)$/.exec(header).slice(1))),
    body: body.join('\n\n').trim(),
  }
}

async function exchange(site, code, token) {
  const [sent, expected] = code
    .replaceAll('$TOKEN', token)
    .split(/\n\n(?=HTTP \d)/)
    .map(parseMessage)
  const [, method, url, times = 1] = /^(\w+) (\S+)(?: \((\d+) times\))?$/.exec(sent.line)
  const signature = createHmac('sha256', VARS.WEBHOOK_SECRET).update(sent.body).digest('hex')
  const headers = JSON.parse(JSON.stringify(sent.headers).replace('$SIGNATURE', signature))
  const answers = []
  for (let count = 0; count < times; count++) {
    const response = await site.fetch(url, { method, headers, body: sent.body || undefined })
    const named = Object.fromEntries(
      Object.keys(expected.headers).map((name) => [name, response.headers.get(name)]),
    )
    answers.push({ line: `HTTP ${response.status}`, headers: named, body: await response.text() })
  }
  expect(answers).toContainEqual({ ...expected, body: expect.stringContaining(expected.body) })
}

const pier = await photo(800, 600).jpeg().toBuffer()
const newSite = () => makeSite({ 'public/static/pier.jpg': pier }, { starter: true })

describe.each(sections)('$name', ({ blocks }) => {
  test('works as written', async () => {
    expect(blocks.filter(({ file, language }) => !file && language !== 'http')).toEqual([])
    const root = newSite()
    const { 'wrangler.toml': environment, ...files } = filesOf(blocks)
    writeFiles(root, files)
    const site = await boot(await workerConfig(root, { vars: VARS }))
    onTestFinished(site.stop)
    const headers = { 'cf-connecting-ip': '192.0.2.1' }
    const { token } = (await apiOf(site.fetch)('POST', '/admin/tokens', { name: 'docs' }, headers)).body
    for (const { language, code } of blocks) if (language === 'http') await exchange(site, code, token)
    for (const [, path] of Object.keys(files).flatMap((file) => [
      ...file.matchAll(/^templates\/pages(\/\w+)\.html$/g),
    ])) {
      expect([path, await site.status(path)]).toEqual([path, 200])
    }

    if (Object.keys(files).some((file) => file.startsWith('test/'))) {
      expect(await run(root, '--test')).toMatchObject({
        status: 0,
        stdout: expect.stringContaining('pass 1'),
      })
    }
    if (environment) {
      writeFiles(root, {
        'wrangler.toml': `${readFileSync(join(root, 'wrangler.toml'), 'utf8')}\n${environment}`,
      })
      expect(await run(root, WRANGLER, 'deploy', '--dry-run', '--env', 'staging')).toMatchObject({
        status: 0,
        stderr: '',
      })
    }
  })
})

test("the examples pass a new site's type check, and a wrong one would not", async () => {
  const root = newSite()
  await run(root, SELVEDGE, 'init')
  await buildSite(root)
  symlinkSync(join(REPOSITORY, 'node_modules/@cloudflare'), join(root, 'node_modules/@cloudflare'))
  const sources = sections.flatMap(({ blocks }) =>
    Object.entries(filesOf(blocks)).filter(([file]) => file.endsWith('.ts')),
  )
  writeFiles(root, Object.fromEntries(sources.map(([, code], index) => [`src/example${index}.ts`, code])))
  writeFiles(root, {
    'src/wrong.ts':
      "import { defineLoader } from 'selvedge'\ndefineLoader({ query: ['a'], load: ({ query, c }) => ({ b: query.b, c }) })",
  })
  const { stdout } = await run(root, join(REPOSITORY, 'node_modules/typescript/bin/tsc'))
  expect(stdout.split('\n').filter((line) => /^\S/.test(line))).toEqual([
    expect.stringMatching(/^src\/wrong.*'c'/),
    expect.stringMatching(/^src\/wrong.*'b'/),
  ])
})

test.each(PAGES)('the links of %s lead somewhere', async (page) => {
  const factsOf = async (file) => (await renderMarkdown(read(file), 0)).facts
  const broken = []
  for (const reference of (await factsOf(page)).references) {
    const [path, fragment] = reference.url.split('#')
    const target = path ? join(dirname(page), path) : page
    if (
      !existsSync(join(REPOSITORY, target)) ||
      (fragment && !(await factsOf(target)).ids.includes(fragment))
    )
      broken.push(reference)
  }
  expect(broken).toEqual([])
})
