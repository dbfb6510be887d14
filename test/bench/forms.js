// What forms and comments cost: a cached page with each against one without, and the CPU time of what is not cached.
import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { firstRequests, miss } from './support/isolates.js'
import { interleave, report, reportRatio, selvedgeSite } from './support/measure.js'
import { deployedConfig, serveDirectly } from './support/worker.js'

const ROUNDS = 9
/** Long enough to hold full garbage collections. */
const SECONDS = 4
const POST = '/blog/busy'
const ESSAY = '---\ntitle: An essay\ndate: 2020-01-01\n---\nSome words'
/** The same bytes at each path, so that only the feature differs. */
const PAGE = `<form method="post" action="{{page.url}}"><input name="note">HIDDEN</form>${'<p>Some words.</p>'.repeat(600)}`

/** Requests for each second of workerd's CPU time, which other work on the machine disturbs less than the clock. */
async function rateOf(url) {
  const pid = readdirSync('/proc/self/task')
    .flatMap((task) => readFileSync(`/proc/self/task/${task}/children`, 'utf8').split(' '))
    .find((child) => child && readFileSync(`/proc/${child}/comm`, 'utf8') === 'workerd\n')
  const seconds = () => Number.parseInt(readFileSync(`/proc/${pid}/schedstat`, 'utf8'), 10) / 1e9
  const before = seconds()
  const { stdout } = await promisify(execFile)('wrk', ['-t1', '-c16', `-d${SECONDS}s`, url])
  assert.doesNotMatch(stdout, /Non-2xx|Socket errors/)
  assert.match((await fetch(url)).headers.get('x-cache'), /HIT|STALE/)
  return Number(/(\d+) requests in/.exec(stdout)[1]) / (seconds() - before)
}

let senders = 0

/** Each comes from another address, to stay within the limit on one sender. */
const send = (path, fields) => async (origin) => {
  const body = new URLSearchParams({ name: crypto.randomUUID(), ...fields })
  const headers = { 'cf-connecting-ip': `2001:db8:${++senders}::1` }
  assert.equal(
    (await fetch(origin + path, { method: 'POST', body, headers, redirect: 'manual' })).status,
    303,
  )
}

export async function measure() {
  const root = selvedgeSite(
    {
      'pages/a/page.html': PAGE.replace('HIDDEN', '<input name="_homepage" hidden autocomplete="off">'),
      'pages/b/page.html': PAGE.replace('HIDDEN', ''),
      'pages/b/page.form.yaml': 'fields: { note: text }',
      'pages/c/page.html': PAGE.replace('HIDDEN', ''),
      'pages/c/_comments.yaml': '',
      'pages/essays/bare.md': ESSAY,
      'pages/blog/open.md': ESSAY,
      'pages/blog/busy.md': ESSAY,
    },
    { starter: true },
  )
  const [config, state] = [deployedConfig(root), join(root, 'state')]
  const { miniflare, url, stop } = await serveDirectly(config, { resourcePersistencePath: state })
  await send(POST, { text: 'First' })(url)
  const html = `<p>${'A comment of the usual length. '.repeat(12)}</p>`
  await (await miniflare.getD1Database('DB'))
    .prepare(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 5000)
      INSERT INTO selvedge_comments (id, entry, thread, status, created_at, page, title, name, text, html)
      SELECT i, ?1, i, 'approved', 0, ?1, '', 'Reader', ?2, ?2 FROM n`)
    .bind(POST, html)
    .run()

  const rates = await interleave(ROUNDS, {
    plain: () => rateOf(`${url}/a/page`),
    'a form': () => rateOf(`${url}/b/page`),
    comments: () => rateOf(`${url}/c/page`),
  })
  await stop()
  for (const name of ['a form', 'comments'])
    reportRatio(`cached, with ${name}, against plain`, rates[name], rates.plain)

  const requests = {
    'a post that has no comments': miss('/essays/bare', 'Some words'),
    'a post with comments open': miss('/blog/open', 'Add a comment'),
    'a post with 5,000 comments': miss(POST, '5,000 comments'),
    'a submission': send('/contact', { email: 'ada@example.com', message: 'Hello' }),
    'a comment': send(POST, { text: 'A *comment* with https://example.com in it.' }),
  }
  const { rounds } = await interleave(5, {
    rounds: () => firstRequests(config, requests, { resourcePersistencePath: state }),
  })
  console.log("CPU time of an isolate's first request, and of a later one:")
  for (const name of Object.keys(requests)) {
    const of = (key) => rounds.map(({ results }) => results[name][key])
    report(name, of('first'), ' ms')
    report('  later', of('later'), ' ms')
  }
}
