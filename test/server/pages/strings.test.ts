import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { KNOWN_TO_WORKERD } from '../../../src/compiler/locales/index.ts'
import { post } from '../../support/samples/blog.ts'
import { buildSite, makeSite, startSite, workerWith } from '../../support/site.ts'

const EN = `hello: Fish & <chips>
nav:
  home: Home
title: Words
by: {name} and {other}
files:
  0: No files
  one: One file in {place}
  other: {count} files in {place}
minutes: {count} min
`
const PAGES = {
  words: '{{t.hello}}|{{t.nav.home}}|{{t.by | fill "name" "{other}" "other" "<b>"}}|{{title}}',
  counts:
    '<% each site.numbers as n %>{{t.files | count n | fill "place" "x"}};<%/ each %>{{t.minutes | count 12345.5}}',
  site: '{{site.title}}|{{site.description}}|<% each site.menu as item %>{{item.name}} {{item.url}}<%/ each %>|{{site.footer.a}}{{site.footer.b}}',
  dates: '<% each site.formats as format %>{{"2026-03-01 14:05" | date format}};<%/ each %>',
  order: '{{site.words | sort | join}}|{{tags | join}}|{{"i" | upper}}',
}
const LACKING = ['si', 'is', 'cy', 'eu', 'ka', 'hy', 'ne']
let site
beforeAll(async () => {
  site = await startSite(
    {
      'site.yaml': `title: Site\ndescription: About\nlanguages: [en, ru, pt-BR, tr, ${LACKING}]\nnumbers: [0, 1, 3, 21]
menu: [{name: Words, url: /words}]\nfooter: {a: A, b: B}\nformats: [full, short, time]\nwords: [ör, þing, ás, az, zeta]`,
      'src/worker.ts': workerWith(
        "app.get('/known', (c) => c.json([Intl.Collator, Intl.DateTimeFormat, Intl.NumberFormat].map((kind) => kind.supportedLocalesOf(c.req.queries('lang')))))",
      ),
      'templates/strings/en.yaml': EN,
      'templates/strings/ru.yaml': `title: Слова\nfiles:\n  one: "{count} файл"\n  few: "{count} файла"\n  many: "{count} файлов"\n  other: "{count} файла"
site:\n  title: Сайт\n  menu: [{name: Слова, url: /words}]\n  footer: {b: Б}`,
      'templates/strings/pt.yaml': 'hello: Null\nnav.home: Início #1',
      'templates/strings/pt_BR.yml': 'title: Palavras',
      ...Object.fromEntries(
        Object.entries(PAGES).map(([name, text]) => [
          `pages/${name}.html`,
          `---\ntitle: "{{t.title}}"\n---\n${text}`,
        ]),
      ),
      'pages/own.html': '---\nt: mine\n---\n{{t}}',
      'pages/loaded.html': '{{t.mine}}',
      'pages/loaded.data.ts': "export default { load: () => ({ t: { mine: 'loaded' } }) }",
      'pages/tags/[tag].html': '',
      'partials/post.html': '{{body}}',
      'pages/blog/a.is.md': post('A', '2020-01-01', 'tags: [ör, þing, ás, az]'),
    },
    { mode: 'development' },
  )
})
const textOf = async (path) => (await site.text(path)).replace(/<script.*/s, '').trim()

test.each([
  ['/words', 'Fish &amp; &lt;chips&gt;|Home|{other} and &lt;b&gt;|Words'],
  ['/pt-br/words', 'Null|Início #1|{other} and &lt;b&gt;|Palavras'],
  ['/counts', 'No files;One file in x;3 files in x;21 files in x;12,345.5 min'],
  ['/ru/counts', '0 файлов;1 файл;3 файла;21 файл;12\u00a0345,5 min'],
  ['/is/counts', 'No files;One file in x;3 files in x;21 files in x;12.345,5 min'],
  ['/ne/counts', 'No files;One file in x;३ files in x;२१ files in x;१२,३४५.५ min'],
  ['/site', 'Site|About|Words /words|AB'],
  ['/ru/site', 'Сайт|About|Слова /ru/words|AБ'],
  ['/order', 'ás, az, ör, zeta, þing||I'],
  ['/is/order', 'az, ás, zeta, þing, ör|az, ás, þing, ör|I'],
  ['/tr/order', 'ás, az, ör, zeta, þing||İ'],
  ['/own', 'mine'],
  ['/loaded', 'loaded'],
])('%s is in its language', async (path, text) => expect(await textOf(path)).toBe(text))

test.each(LACKING)('dates are in %s, which workerd has no data for', async (lang) => {
  const shown = [{ dateStyle: 'full' }, { dateStyle: 'short' }, { timeStyle: 'short' }].map(
    (options) =>
      `${new Intl.DateTimeFormat(lang, { ...options, timeZone: 'UTC' }).format(Date.UTC(2026, 2, 1, 14, 5))};`,
  )
  expect(await textOf(`/${lang}/dates`)).toBe(shown.join(''))
})

test('workerd has the languages that are left to it', async () => {
  const response = await site.fetch(`/known?${KNOWN_TO_WORKERD.map((lang) => `lang=${lang}`).join('&')}`)
  expect(await response.json()).toEqual(Array(3).fill(KNOWN_TO_WORKERD))
})

test("a feed has its language's title", async () => {
  expect(await (await site.fetch('/ru/feed.json')).json()).toMatchObject({
    title: 'Сайт',
    description: 'About',
  })
})

async function built(files) {
  const root = makeSite({ 'templates/strings/en.yaml': EN, 'pages/index.html': '{{t.hello}}', ...files })
  const { errors, warnings } = await buildSite(root)
  return { root, said: [...errors, ...warnings].map((text) => text.split('\n')[0].replace('templates/', '')) }
}

test("a template's mistakes with strings are errors", async () => {
  const lines = [
    't.helo',
    't.nav.hom',
    't.files',
    't.minutes | upper',
    't.by | fill "name" 1',
    't.hello | count 1',
    't.by | fill "name" 1 2',
    't.nav | count 1',
  ]
  const { said } = await built({
    'pages/index.html': lines.map((line) => `{{${line}}}`).join('\n'),
    'pages/a.html': '---\ntitle: "{{t.titel}}"\n---\n',
  })
  expect(said).toEqual([
    'pages/a.html:2:9: error: "t" has no "titel".',
    'pages/index.html:1:3: error: "t" has no "helo".',
    'pages/index.html:2:3: error: "t.nav" has no "hom".',
    "pages/index.html:3:3: error: Nothing fills this string's {count}.",
    "pages/index.html:4:3: error: Nothing fills this string's {count}.",
    "pages/index.html:5:10: error: Nothing fills this string's {other}.",
    'pages/index.html:6:13: error: This string has no {count} to fill.',
    'pages/index.html:7:10: error: Filter "fill" takes pairs of a quoted name and a value.',
    'pages/index.html:8:11: error: Filter "count" needs a string.',
  ])
})

test("a translation's mistakes are named where they stand", async () => {
  const { said } = await built({
    'site.yaml': 'title: A\nlanguages: [en, pl, de]',
    'templates/strings/pl.yaml':
      'hello: Hej\ntitle: [a]\nby: "{nmae}"\nhelo: x\nfiles: {one: a, zero: b, many: c, other: d}\nminutes: {one: a, few: b, many: c}\nsite:\n  lang: pl',
    'templates/strings/french.yaml': '',
  })
  expect(said).toEqual([
    'strings/pl.yaml:2:1: error: "title" is a list, not text.',
    'strings/pl.yaml:3:1: error: "by" has no {nmae} in templates/strings/en.yaml, so nothing fills it.',
    'strings/pl.yaml:6:1: error: "minutes" has no "other" form, which every plural needs.',
    'strings/pl.yaml:8:3: error: "site.lang" is the same in every language.',
    "site.yaml:2:1: warning: There is no templates/strings/de.yaml, so the templates' words are in en.",
    'strings/en.yaml:3:3: warning: "nav.home" is not in templates/strings/pl.yaml, so it shows in en there.',
    'strings/en.yaml:4:1: warning: "title" is not in templates/strings/pl.yaml, so it shows in en there.',
    'strings/french.yaml: warning: This file is not read.',
    `strings/pl.yaml:4:1: warning: "helo" is not among the first language's strings, so no template can show it.`,
    'strings/pl.yaml:5:1: warning: "files" has a form "zero", which pl never uses.',
    'strings/pl.yaml:5:1: warning: "files" has no "few" form, which pl uses for 2.',
  ])
})

test('a file that lacks many strings gets one warning', async () => {
  const { said } = await built({
    'site.yaml': 'title: A\nlanguages: [en, pl]',
    'templates/strings/en.yaml': 'hello: Hi\na: A\nb: { c: C }\nd: D\ne: E\nf: F',
    'templates/strings/pl.yaml': 'hello: Hej',
    'pages/index.html': '{{t.hello}}',
  })
  expect(said).toEqual(['strings/pl.yaml: warning: This file lacks 5 strings: "a", "b.c", "d" and 2 more.'])
})

test.each([
  [
    'de',
    ["site.yaml:1:1: warning: There is no templates/strings/de.yaml, so the templates' words are in en."],
  ],
  ['en-GB', []],
])('a site in %s builds with the English strings', async (lang, warnings) =>
  expect((await built({ 'site.yaml': `lang: ${lang}` })).said).toEqual(warnings),
)

test('strings that no template names are not shipped, and stop no build', async () => {
  const { root, said } = await built({
    'pages/index.html': 'Hello',
    'templates/strings/en.yaml': 'a: xyzzy\nb: [1]',
  })
  expect(said).toEqual(['strings/en.yaml:2:1: warning: "b" is a list, not text.'])
  expect(readFileSync(join(root, '.selvedge/modules/site.js'), 'utf8')).not.toContain('xyzzy')
})
