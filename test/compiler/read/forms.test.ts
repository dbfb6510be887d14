import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { buildSite, makeSite } from '../../support/site.ts'

const FIELDS = 'fields:\n  email: { type: email, required: true }\n  note: text\n'
const form = (inside, attributes = '') => `<form method="post"${attributes}>${inside}</form>`
const INPUTS = '<input name="email"><textarea name="note"></textarea><button name="go">Go</button>'

async function mistakesOf(files) {
  const all = { 'pages/contact.html': form(INPUTS), 'pages/contact.form.yaml': FIELDS, ...files }
  const { errors, warnings } = await buildSite(makeSite(all))
  return [...errors, ...warnings].map((text) =>
    text.replace('templates/', '').replace(/\n[\s\S]*\^(\n.*\|.*)?/, ''),
  )
}

// biome-ignore format: a row for each mistake.
test.each([
  [{ 'pages/contact.html': form(INPUTS.replace('email', 'emial')) }, /contact\.html:1:21: error: "emial" is not a field.*\n.*Did you mean "email"/],
  [{ 'pages/contact.html': form('<input name="note">') }, /contact\.form\.yaml:2:\d+: error: .* has no input named "email"/],
  [{ 'pages/contact.html': form('<input name="email">') }, /contact\.form\.yaml:3:\d+: warning: .* has no input named "note"/],
  [{ 'pages/contact.html': form(`${INPUTS}<input type="file" name="cv">`) }, /error: A form takes no files/],
  [{ 'pages/contact.html': `<form>${INPUTS}</form>` }, /warning: .* has no form that posts to it/],
  [{ 'pages/contact.html': `${form(INPUTS)}{{form.errors.emial}}` }, /error: "form.errors" has no "emial"/],
  [{ 'pages/contact.form.yaml': `${FIELDS}then: /thank` }, /contact\.form\.yaml:4:\d+: error: .*\/thank/],
  [{ 'pages/contact.form.yaml': `${FIELDS}then: thanks` }, /:4:\d+: error: "then" must be a path/],
  [{ 'pages/contact.form.yaml': `${FIELDS}notify: owner` }, /:4:\d+: error: "notify" must be an email address/],
  [{ 'pages/contact.form.yaml': `${FIELDS}keepdays: 3` }, /"keepdays" is not a key.*\n.*Did you mean "keepDays"/],
  [{ 'pages/contact.form.yaml': `${FIELDS}keepDays: 0` }, /"keepDays" must be a number of days/],
  [{ 'pages/contact.form.yaml': FIELDS.replace('text', 'textarea') }, /:3:\d+: error: "note" must name a type.*\n.*Write "paragraph"/],
  [{ 'pages/contact.form.yaml': 'fields: [' }, /contact\.form\.yaml:1:\d+: error/],
  [{ 'pages/contacts.form.yaml': FIELDS }, /no page of the same name beside it\.\n.*Did you mean/],
  [{ 'pages/visit.form.yaml': FIELDS }, /beside it\.\s+Create templates\/pages\/visit\.html/],
  [{ 'pages/_comment.yaml': '' }, /warning: This file opens no form or comments/],
  [{ 'pages/_comments.yaml': 'notfy: a@example.com' }, /_comments\.yaml:1:\d+: error: "notfy"/],
  [{ 'pages/_comments.yaml': '', 'pages/contact.html': form('<input name="text">'), 'pages/contact.form.yaml': 'fields: { text: text }' }, /"text" is what a comment sends/],
  [{ 'site.yaml': 'lang: fi' }, /warning: Selvedge has no messages for forms in fi/],
  [{ 'templates/strings/en.yaml': 'form:\n  messages:\n    requird: Needed' }, /Did you mean "form.messages.required"/],
  [{ 'src/routes.ts': "import { renderPartial } from 'selvedge'\nrenderPartial(c, 'none.html')" }, /src\/routes\.ts:2:1: error: Unknown partial "none.html"/],
])('%j is one mistake', async (files, expected) => {
  expect(await mistakesOf(files)).toEqual([expect.stringMatching(expected)])
})

test('inputs may be in partials or in Markdown, and those of other forms are left alone', async () => {
  const others = `<form action="/"><input name="q"></form><input name="theme">${form('<input name="to">', ' action="https://example.com"')}`
  const files = {
    'pages/index.md': form(INPUTS, ' action="/"'),
    'pages/index.form.yaml': FIELDS,
    'partials/layout.html': '{{body}}',
    'partials/inputs.html': INPUTS,
    'pages/contact.html': others + form('<% inputs.html %/>'),
  }
  expect(await mistakesOf(files)).toEqual([])
})

test('a site with no form or comments has nothing of them in its bundle, and keeps its own names', async () => {
  const root = makeSite({
    'pages/index.html': '---\nform: a\ndiscussion: b\n---\n{{form}} {{page.discussion}}',
  })
  expect((await buildSite(root)).errors).toEqual([])
  expect(readFileSync(join(root, '.selvedge/modules/site.js'), 'utf8')).not.toMatch(
    /forms:|receiving|routePartials/,
  )
})
