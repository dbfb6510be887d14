import { readFileSync } from 'node:fs'
import { parse as parseCsv } from 'csv-parse/sync'
import * as fc from 'fast-check'
import { beforeAll, describe, expect, test } from 'vitest'
import { readPage, submitForm } from '../../support/editor.ts'
import { BASIC } from '../../support/instrumented.ts'
import { COMMENTS, startFormsSite } from './support.ts'

const starter = (name) => readFileSync(`templates/partials/${name}`, 'utf8')
const DRAWN = '<% form.html form={{form}} button="Send" %/>'
const GOOD = { email: 'ada@example.com', message: 'Hello' }
const HTML = { ...BASIC, accept: 'text/html' }

let site
const verified = []
const spent = new Map()
beforeAll(async () => {
  const files = {
    'site.yaml': 'csp: strict\nlanguages: [en, fr, pl]',
    'templates/strings/en.yaml': 'form:\n  optional: optional',
    'templates/strings/pl.yaml':
      'form:\n  optional: opcjonalne\n  labels: { message: Wiadomość }\n  messages: { required: To pole jest wymagane. }',
    'partials/form.html': starter('form.html'),
    'partials/field.html': starter('field.html'),
    'partials/layout.html': '{{body}}',
    'partials/post.html': `{{body}} ${COMMENTS}`,
    'partials/markdown/form.html': `<% if form %>${DRAWN}<%/ if %>`,
    'partials/stock.html': '<p>{{@tea}}: {{left}} on {{site.lang}}, {{posts.length}} post</p>',
    'pages/contact.html': `${DRAWN}<form action="/thanks"><input name="q"></form>`,
    'pages/contact.fr.html': DRAWN,
    'pages/contact.pl.html': DRAWN,
    'pages/contact.form.yaml': `fields:
      email: { type: email, required: true }
      message: { type: paragraph, required: true, max: 5000 }\nthen: /thanks\nnotify: owner@example.com`,
    'pages/thanks.md': 'Thanks',
    'pages/thanks.fr.md': 'Merci',
    'pages/order.md': '# Order\n\n<% form.html %/>',
    'pages/order.form.yaml': `keepDays: 30\nfields:
      cups: { type: number, min: 1 }
      size: { type: choice, of: [small, large] }
      teas: { type: list, of: { type: choice, of: [green, black] } }
      address: { type: group, of: { city: text } }
      gift: boolean
      terms: { type: boolean, required: true }`,
    'pages/plain.html': '<form method="post"><input name="word" value="{{form.values.word}}"></form>',
    'pages/plain.form.yaml': 'fields: { word: text }',
    'pages/blog/_comments.yaml': 'notify: owner@example.com',
    'pages/blog/tea.md': '---\ntitle: Tea\ndate: 2020-01-01\n---\nTea',
    'pages/notes/_comments.yaml': '',
    'pages/notes/pot.md': 'Pot',
    'pages/cart/[id].html': `{{stock}} ${DRAWN}`,
    'pages/cart/[id].data.ts': `export default {
      input: { cups: { type: 'number', required: true } },
      load: ({ params }) => (params.id === 'gone' ? null : { stock: 3 }),
      action({ input, params, redirect }) {
        if (input.cups === 13) throw new Error('unlucky')
        return input.cups > 3 ? { errors: { cups: 'Only three are left.' } } : redirect('/thanks?' + params.id + '=' + (input.cups + 1))
      },
    }`,
  }
  const code = `app.get('/stock/:tea', async (c) => c.html(await selvedge.renderPartial(c, 'stock.html', { tea: c.req.param('tea'), left: 2 })))
    app.use('/plain', async (c, next) => { await c.req.text(); await next() })`
  const outbound = async (request) => {
    const sent = new URLSearchParams(await request.text())
    verified.push([request.url, sent.get('secret')])
    // A token passes once, and again only under the same idempotency key.
    const [token, key] = [sent.get('response'), sent.get('idempotency_key')]
    const isSpent = spent.has(token) && (key === null || spent.get(token) !== key)
    if (!isSpent) spent.set(token, key)
    return Response.json({ success: token.startsWith('human') && !isSpent })
  }
  site = await startFormsSite(files, code, { outbound })
})

const list = async (query = '') => (await site.api('GET', `/api/submissions?${query}`)).body
const sendJson = (path, body, headers = {}) =>
  site.fetch(path, { method: 'POST', body, headers: { 'content-type': 'application/json', ...headers } })

describe('a form', () => {
  test('is on a cached page with no cookie, which skips the database and stays cached after a submission', async () => {
    const first = await site.fetch('/contact')
    expect(first.headers.get('set-cookie')).toBeNull()
    expect(Object.keys(readPage(await first.text()).fields)).toEqual(['email', '_homepage', 'q', 'message'])
    expect(await site.send('/contact', { ...GOOD, undeclared: 'x' })).toMatchObject({
      status: 303,
      location: '/thanks',
    })
    await site.settle()
    const { queries } = await site.probe()
    expect(await site.see('/contact')).toMatch(/^HIT/)
    expect((await site.probe()).queries).toBe(queries)
    const { submissions, next } = await list('form=/contact')
    expect([submissions.map(({ values }) => values), next]).toEqual([[GOOD], null])
    expect(await site.status('/api/submissions')).toBe(401)
  })

  test('comes back with its text, and each message tied to its input, in the language of the page', async () => {
    const { status, headers, html } = await site.send('/contact', { email: 'ada', message: '\nMy text' })
    const page = readPage(html)
    expect([status, headers.get('cache-control')]).toEqual([422, 'private, no-store'])
    expect([page.fields.email, page.fields.message, page.invalid]).toEqual(['ada', '\nMy text', ['email']])
    expect(page.byId(page.byId('form-email').attributes['aria-describedby']).text).toMatch(/^Enter an email/)
    expect((await site.send('/fr/contact', { ...GOOD, message: 'x'.repeat(5001) })).html).toMatch(
      /au plus 5\s000 caractères/,
    )
    expect((await site.send('/pl/contact', {})).html).toMatch(/Wiadomość[\s\S]*To pole jest wymagane/)
    expect((await site.send('/fr/contact', GOOD)).location).toBe('/fr/thanks')
    expect((await list('form=/contact')).submissions[0].page).toBe('/fr/contact')
  })

  test('converts each type, also on a Markdown page', async () => {
    const fields = 'cups=0&size=large&teas=green&teas=black&address.city=Uji'
    const refused = await site.send('/order', fields)
    expect(readPage(refused.html).invalid).toEqual(['cups', 'terms'])
    expect(refused.html.match(/value="\w+" (checked|selected)/g)).toHaveLength(3)
    expect((await site.send('/order', `${fields.replace('0', '2')}&terms=on`)).location).toBe('/order#sent')
    const values = {
      cups: 2,
      size: 'large',
      teas: ['green', 'black'],
      address: { city: 'Uji' },
      gift: false,
      terms: true,
    }
    expect((await list('form=/order')).submissions[0].values).toEqual(values)
    expect((await sendJson('/order', JSON.stringify({ ...values, cups: 3 }))).status).toBe(303)
    expect((await list('form=/order')).submissions[0].values).toEqual({ ...values, cups: 3 })
  })

  test('answers JSON with JSON, and refuses what it cannot read', async () => {
    const good = await sendJson('/plain', '{"word":"tea"}', { accept: 'application/json' })
    expect([good.status, await good.json()]).toEqual([201, { location: '/plain#sent' }])
    const bad = await (await sendJson('/contact', '{"email":{},"message":["a"]}')).json()
    expect([bad.status, bad.errors.map(({ field }) => field)]).toEqual([422, ['email', 'message']])
    for (const body of ['{', '[]', 'null']) expect((await sendJson('/contact', body)).status).toBe(400)
    expect((await sendJson('/contact', 'a', { 'content-type': 'text/plain' })).status).toBe(415)
    expect((await site.send('/contact', { ...GOOD, message: 'x'.repeat(300_000) })).status).toBe(413)
    expect((await site.send('/thanks', GOOD)).status).toBe(405)
    expect(await site.status('/contact', { method: 'PUT' })).toBe(405)
    expect(await site.send('/contact/', GOOD)).toMatchObject({ status: 308, location: '/contact' })
  })

  test('stores a double click once, and the same answer from two readers twice', async () => {
    const click = (address) => site.send('/plain', { word: 'twice' }, { 'cf-connecting-ip': address })
    const answers = await Promise.all(['192.0.2.1', '192.0.2.1', '192.0.2.1', '192.0.2.2'].map(click))
    expect(answers.map(({ status }) => status)).toEqual([303, 303, 303, 303])
    expect((await list('q=TWICE')).submissions).toHaveLength(2)
    expect(JSON.stringify(await site.sql('SELECT * FROM selvedge_submissions')) + site.logs).not.toContain(
      '192.0.2',
    )
  })

  test('keeps the text when the database is down, and says so on a page that does not ask', async () => {
    await site.settle()
    await site.probe({ dbDown: true })
    const { status, html } = await site.send('/plain', { word: 'kept' })
    await site.probe({ dbDown: false })
    expect([status, readPage(html).fields.word]).toEqual([503, 'kept'])
    expect(html).toContain('<p role="alert">That could not be saved.')
  })
})

describe('against spam', () => {
  test('a filled honeypot looks like a success, and a form from another site is refused', async () => {
    const spam = { ...GOOD, message: 'spam' }
    expect((await site.send('/contact', { ...spam, _homepage: 'x' })).location).toBe('/thanks')
    expect((await site.send('/contact', spam, { 'sec-fetch-site': 'cross-site' })).status).toBe(403)
    expect((await list('q=spam')).submissions).toEqual([])
  })

  test('one address may send twenty a minute', async () => {
    const send = (word) => site.send('/plain', { word }, { 'cf-connecting-ip': '192.0.2.9' })
    const answers = await Promise.all(Array.from({ length: 21 }, (_, index) => send(`flood${index}`)))
    expect(answers.map(({ status }) => status).sort()).toEqual([...Array(20).fill(303), 429])
    await site.probe({ advance: 61 })
    expect((await send('later')).status).toBe(303)
  })

  test('past the daily cap nothing is written, and comments and the editor go on', async () => {
    await site.probe({ advance: 86_400, env: { SUBMISSIONS_PER_DAY: '2' } })
    const answers = await Promise.all(
      [1, 2, 3, 4].map((number) => site.send('/plain', { word: `cap${number}` })),
    )
    expect(answers.map(({ status }) => status).sort()).toEqual([303, 303, 429, 429])
    expect(await site.sql('SELECT count FROM selvedge_daily_counts')).toEqual([{ count: 2 }])
    expect((await site.send('/blog/tea', { name: 'Ada', text: 'Still here' })).status).toBe(303)
    expect((await site.api('POST', '/api/posts', { title: 'A', content: 'a', draft: true })).status).toBe(201)
    await site.probe({ advance: 86_400 })
    expect((await site.send('/plain', { word: 'next day' })).status).toBe(303)
    await site.probe({ env: {} })
  })

  test('Turnstile is drawn and checked once its secret is set', async () => {
    await site.probe({ env: { TURNSTILE_SECRET: 'secret', TURNSTILE_SITE_KEY: 'key' } })
    const send = (token) => site.send('/plain', { word: 'guarded', 'cf-turnstile-response': token })
    const [none, robot, human] = [await send(''), await send('robot'), await send('human')]
    await site.probe({ env: {} })
    expect([none.status, robot.status, human.status]).toEqual([403, 403, 303])
    expect(none.html).toContain('<div class="cf-turnstile" data-sitekey="key">')
    expect(none.headers.get('content-security-policy')).toContain(
      "script-src 'self' https://challenges.cloudflare.com;",
    )
    expect(verified).toEqual(
      Array(2).fill(['https://challenges.cloudflare.com/turnstile/v0/siteverify', 'secret']),
    )
  })

  test('a double click passes Turnstile, and other values cannot use its token', async () => {
    await site.probe({ env: { TURNSTILE_SECRET: 'secret', TURNSTILE_SITE_KEY: 'key' } })
    const statuses = []
    for (const word of ['clicked', 'clicked', 'clicked again']) {
      const fields = { word, 'cf-turnstile-response': 'human 2' }
      statuses.push((await site.send('/plain', fields, { 'cf-connecting-ip': '192.0.2.77' })).status)
    }
    await site.probe({ env: {} })
    expect(statuses).toEqual([303, 303, 403])
    expect((await list('q=clicked')).submissions).toHaveLength(1)
    expect(spent.get('human 2')).toMatch(/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-8[\da-f]{3}-[\da-f]{12}$/)
  })

  test('a form that writes the honeypot itself, and so has two, loses nothing', async () => {
    await site.send('/plain', 'word=doubled&_homepage=&_homepage=')
    await site.send('/plain', 'word=doubled+spam&_homepage=&_homepage=x')
    expect((await list('q=doubled')).submissions).toMatchObject([{ values: { word: 'doubled' } }])
  })
})

describe('mail', () => {
  const sendAll = async (...messages) => {
    for (const message of messages)
      expect((await site.send('/contact', { ...GOOD, message })).status).toBe(303)
    await site.settle()
  }

  test.each([
    ['a cron trigger', () => site.status('/_cron', { method: 'POST' })],
    ['the next submission', () => site.send('/plain', { word: 'nudge' })],
    ["the inbox's button", () => submitForm(site, '/admin/inbox', { action: 'mail' })],
  ])('that failed shows in the inbox, and each is sent once by %s', async (name, retry) => {
    await site.settle()
    await site.probe({ mailDown: true, mails: [] })
    const messages = [1, 2, 3].map((number) => `${name} ${number}`)
    await sendAll(...messages)
    const inbox = await site.text('/admin/inbox', { headers: HTML })
    expect(inbox.match(/Its mail has not been sent/g)).toHaveLength(3)
    expect(inbox).toContain('has not been sent: injected')
    await site.settle()
    await site.probe({ mailDown: false })
    await Promise.all([retry(), retry()])
    await site.settle()
    const { mails } = await site.probe()
    expect(mails.map(({ text }) => /Message:\n {2}(.*)/.exec(text)[1]).sort()).toEqual(messages)
    expect(mails[0]).toMatchObject({
      to: ['owner@example.com'],
      from: 'forms@example.test',
      replyTo: GOOD.email,
    })
    expect(await site.text('/admin/inbox', { headers: HTML })).not.toContain('not been sent')
  })

  test('whose sender was cut off is sent when the inbox is opened', async () => {
    await site.probe({ mailDown: true, mails: [] })
    await sendAll('cut off')
    await site.sql('UPDATE selvedge_outbox SET error = NULL')
    await site.probe({ mailDown: false })
    expect(await site.text('/admin/inbox', { headers: HTML })).toContain('Try again now')
    await site.settle()
    expect((await site.probe()).mails).toHaveLength(1)
  })

  test('without the binding, submissions are kept and the owner is told once', async () => {
    await site.probe({ noMail: true })
    await sendAll('unmailed 1', 'unmailed 2')
    expect(await site.text('/admin/inbox', { headers: HTML })).toMatch(
      /No mail is sent[\s\S]*unmailed 2[\s\S]*unmailed 1/,
    )
    await site.probe({ noMail: false })
    expect(site.logs.filter((line) => line.includes('mail is off'))).toHaveLength(1)
  })
})

test('the inbox pages, searches, marks and deletes, and each action can be repeated', async () => {
  await site.send('/plain', { word: 'Чай из Удзи' })
  const [{ id }] = (await list('q=чай')).submissions
  const first = await list('limit=2')
  expect([...first.submissions, ...(await list(`limit=2&cursor=${first.next}`)).submissions]).toEqual(
    (await list('limit=4')).submissions,
  )
  const shows = async (query) => (await site.text(`/admin/inbox?${query}`, { headers: HTML })).includes('Чай')
  const act = async (action) => {
    for (const _ of [1, 2])
      expect((await submitForm(site, '/admin/inbox?q=a', { action, ids: id })).headers.get('location')).toBe(
        '/admin/inbox?q=a',
      )
    return [await shows(''), await shows('unread=true')]
  }
  expect([await act('read'), await act('unread'), await act('delete')]).toEqual([
    [true, false],
    [true, true],
    [false, false],
  ])
  expect((await site.api('GET', '/api/submissions?cursor=x')).status).toBe(422)
})

test('a submission is deleted once it is past the age that its form gives', async () => {
  await site.probe({ advance: 27 * 86_400 })
  expect((await list('form=/order')).submissions).toHaveLength(2)
  await site.probe({ advance: 2 * 86_400 })
  await site.status('/_cron', { method: 'POST' })
  const forms = await site.sql('SELECT DISTINCT form FROM selvedge_submissions ORDER BY 1')
  expect(forms).toEqual([{ form: '/contact' }, { form: '/plain' }])
})

test('an action gets typed input, and may redirect or show the page with errors', async () => {
  expect(await site.send('/cart/a', { cups: '2' })).toMatchObject({ status: 303, location: '/thanks?a=3' })
  for (const [cups, status, message] of [
    ['many', 422, 'Enter a number.'],
    ['4', 422, 'Only three are left.'],
    ['13', 503, 'could not be saved'],
  ]) {
    const answer = await site.send('/cart/a', { cups })
    expect([answer.status, answer.html[0], readPage(answer.html).fields.cups]).toEqual([status, '3', cups])
    expect(answer.html).toContain(message)
  }
  expect((await site.send('/cart/gone', { cups: '1' })).status).toBe(404)
  expect((await site.send('/cart/a', { cups: '1' }, { 'sec-fetch-site': 'cross-site' })).status).toBe(403)
})

test('a translation that is written in the editor has the form and the comments of its file', async () => {
  const translate = async (translationOf) => {
    const page = { type: 'page', folder: '/', lang: 'fr', translationOf }
    const text = { title: `Le ${translationOf.split('/').at(-1)}`, content: '<% form.html %/>' }
    return (await site.api('POST', '/api/posts', { ...page, ...text })).body.url
  }
  const order = await translate('/order')
  expect(readPage(await site.text(order)).fields).toHaveProperty('cups')
  expect((await site.send(order, { cups: '2' })).status).toBe(422)
  expect((await site.send(order, { terms: 'on' })).location).toBe(`${order}#sent`)
  expect((await list('form=/order')).submissions).toMatchObject([{ page: order }])
  const note = await translate('/notes/pot')
  expect((await site.send(note, { name: 'Ada', text: 'Salut' })).location).toBe(`${note}#comment-held`)
})

test('an empty choice of form exports the columns of every form', async () => {
  const csv = (query) => site.text(`/admin/inbox/submissions.csv${query}`, { headers: BASIC })
  expect(await csv('?form=')).toBe(await csv(''))
})

test('a route renders a partial that no page calls', async () => {
  expect(await site.text('/stock/%3Cb%3E')).toBe('<p>&lt;b&gt;: 2 on en, 1 post</p>')
})

test('hostile text stays text on the page, in the inbox, the CSV, the mail and the log', async () => {
  const piece = fc.constantFrom(
    ...[
      '<script>x()</script>',
      '"><img src=x onerror=x()>',
      '</textarea><iframe>',
      "'",
      '"',
      ',',
      ';',
      '=1+1',
      '@a',
      '+',
      '-a',
    ],
    ...[
      '\nBcc: b@evil.test',
      '\n\n',
      '\n{"level":"error"}',
      '{{site.lang}}',
      '<% x %>',
      '&lt;',
      '$&',
      '$`',
      '\\',
      '%0a',
      'é茶🍵\u202e',
    ],
    ...[
      '[a](javascript:x())',
      '[a](https://evil.test "t\\" onclick=\\"x")',
      '![a](https://evil.test/a.png)',
      '<https://evil.test>',
    ],
    ...[
      '\n# h\n',
      '\n```"><b x\n',
      '`',
      '*',
      '\n> ',
      '\n1. ',
      'www.evil.test/"onclick=x',
      '</form><form method="post">',
      '&#0047;',
    ],
  )
  const texts = await fc.sample(
    fc.array(piece, { minLength: 2, maxLength: 5 }).map((pieces) => pieces.join('').trim() || '='),
    { seed: 27, numRuns: 24 },
  )
  await site.settle()
  await site.probe({ mails: [] })
  const logged = site.logs.length
  const tagsOf = (page) => ['script', 'img', 'iframe', 'form', 'h1', 'b'].map((tag) => page.all(tag).length)
  for (const text of texts) {
    const name = text.replaceAll('\n', ' ').slice(0, 100).toWellFormed().trim()
    const refused = readPage((await site.send('/contact', { email: `${name} @`, message: text })).html)
    expect([refused.fields.email, refused.fields.message, tagsOf(refused)]).toEqual([
      `${name} @`,
      text,
      [0, 0, 0, 2, 0, 0],
    ])
    expect((await site.send('/contact', { ...GOOD, message: text })).status).toBe(303)
    expect((await site.send('/blog/tea', { name, text })).status).toBe(303)
  }
  await site.settle()
  const newestFirst = texts.toReversed()

  const inbox = readPage(
    await site.text(`/admin/inbox?form=/contact&limit=${texts.length}`, { headers: HTML }),
  )
  expect(inbox.all('dd').map(({ text }) => text)).toEqual(newestFirst.flatMap((text) => [GOOD.email, text]))
  const csv = await site.text('/api/submissions?form=/contact', { headers: { ...BASIC, accept: 'text/csv' } })
  expect(
    parseCsv(csv, { columns: true })
      .slice(0, texts.length)
      .map(({ message }) => message),
  ).toEqual(newestFirst.map((text) => (/^[=+@-]/.test(text) ? `'${text}` : text)))

  const { comments } = (await site.api('GET', `/api/comments?limit=${texts.length}`)).body
  const queue = readPage(await site.text('/admin/comments', { headers: HTML }))
  await submitForm(site, '/admin/comments', { action: 'approved', ids: comments.map(({ id }) => id).join() })
  const articles = readPage(await site.text('/blog/tea')).all('article')
  expect(articles.map(({ attributes }) => attributes.title)).toEqual(
    comments.map(({ name }) => name).reverse(),
  )
  const bodies = [...articles, ...queue.all('div').filter(({ attributes }) => attributes.class === 'comment')]
  const elements = bodies.flatMap(({ inside }) => inside).filter(({ tag }) => tag !== '#text')
  expect(elements.some(({ tag }) => tag === 'a')).toBe(true)
  for (const { tag, attributes } of elements) {
    expect(tag).toMatch(/^(p|br|em|strong|s|a|code|pre|blockquote|ul|ol|li)$/)
    expect(attributes).toEqual(
      tag === 'a' ? { href: expect.stringMatching(/^(https?|mailto):/), rel: 'nofollow ugc' } : {},
    )
  }

  const { mails } = await site.probe()
  expect(mails).toHaveLength(texts.length * 2)
  const headers = new Set(mails.map(({ text, ...rest }) => JSON.stringify(rest)))
  expect(Array.from(headers, (json) => JSON.parse(json).subject).sort()).toEqual([
    'New comment on Tea',
    'New message from /contact',
  ])
  for (const { text } of mails) expect(text).not.toMatch(/^(Bcc|\{)/m)
  expect(site.logs.slice(logged).filter((line) => /evil|x\(\)|"level":"error"/.test(line))).toEqual([])
})
