import * as fc from 'fast-check'
import { parse } from 'parse5'
import { expect, test } from 'vitest'
import { Diagnostics } from '../../../src/compiler/diagnostics/diagnostics.ts'
import { describeMarkdownPartials } from '../../../src/compiler/template/check/markdown-partials.ts'
import { emitTemplates } from '../../../src/compiler/template/emit/index.ts'
import { trackContexts } from '../../../src/compiler/template/escaping/track-context.ts'
import { parseTemplate } from '../../../src/compiler/template/parse/index.ts'
import { escapeHtml } from '../../../src/core/html/escape.ts'
import { fillGaps } from '../../../src/core/markdown/references.ts'
import { createMarkdownRenderer, PLAIN_DIALECT } from '../../../src/core/markdown/render.ts'
import * as runtime from '../../../src/core/runtime/index.ts'
import { compile, render } from '../../support/templates.ts'

function nodesOf(node) {
  return [node, ...(node.content?.childNodes ?? node.childNodes ?? []).flatMap(nodesOf)]
}

/** Elements, comments and attribute names, with their nesting, and none of the text. */
function structureOf(node) {
  const children = (node.content?.childNodes ?? node.childNodes ?? []).filter(
    ({ nodeName }) => nodeName !== '#text',
  )
  return [node.nodeName, node.attrs?.map(({ name }) => name), children.map(structureOf)]
}

const documentOf = (html) => parse(`<!doctype html><body>${html}<hr id="end">`)

const TRICKS =
  `" ' \` < > & = / \\ - -- --> --!> <!-- ]]> </ </script> </style> </title> </textarea> <script> <b> &quot; &#x6a; : ; { } ( ) */ \${ java script: javascript: JaVa\tScRiPt: data:text/html, \n \r \t \f \0 \u2028 \ud800`.split(
    ' ',
  )
const hostile = fc
  .array(fc.oneof(fc.constantFrom(...TRICKS, ' '), fc.string({ maxLength: 2 })), { maxLength: 5 })
  .map((parts) => parts.join(''))

const CONTEXTS = [
  '<p>§</p>',
  '<title>§</title>',
  '<textarea>§</textarea>',
  '<noscript><a title="§"></a></noscript>',
  '<svg><title>§</title><a href="§"></a><style>a{b:§}</style></svg>',
  '<!--§--><!-- --§> -->',
  '<a title="§" lang=\'§\' id=x></a>',
  '<a title=§ id=x></a>',
  '<a title=a§ lang=§b id=x></a>',
  '<img alt=§/>',
  '<a href="§§" id=x></a><a href=§ id=y></a><form action="§"></form>',
  '<a href="/a/§?b=§#§" id=x></a>',
  '<a style="color: §" id=x></a>',
  '<style>a { color: §; content: "§" }</style>',
  '<script>const a = §; if (a <§) a /§</script>',
  '<a <% each two as it %>data-a="§" <%/ each %><% if two %>hidden<%/ if %> title="§"></a>',
]
/** How the value gets there: directly, or through a partial's attribute or slot with markup around it. */
const ROUTES = {
  data: (context) => [context.replace(/§/g, () => '{{x}}').replace('{{x}}{{x}}', '{{x}}{{y}}'), {}],
  attribute: (context) => ['<% p.html v="{{x}}{{y}}" %/>', { 'p.html': context.replaceAll('§', '{{@v}}') }],
  slot: (context) => [
    `<% p.html %>{{x}}<i title='"{{y}}'>--></i><%/ p.html %>`,
    { 'p.html': context.replaceAll('§', '{{default}}') },
  ],
}

test.each(CONTEXTS.flatMap((context) => Object.keys(ROUTES).map((route) => [route, context])))(
  'no value changes the structure, by %s in %s',
  async (route, context) => {
    const { render: run, errors } = compile(...ROUTES[route](context))
    expect(errors).toEqual([])
    const expected = structureOf(documentOf(run({ x: 'x', y: 'y', two: [1, 2] })))
    await fc.assert(
      fc.property(hostile, hostile, (x, y) => {
        const document = documentOf(run({ x, y, two: [1, 2] }))
        expect(structureOf(document)).toEqual(expected)
        const urls = nodesOf(document).flatMap(({ attrs = [] }) =>
          attrs.filter(({ name }) => /href|action/.test(name)),
        )
        for (const { value } of urls)
          expect(URL.parse(value, 'https://example.test')?.protocol ?? '').not.toMatch(/^(javascript|data):/)
      }),
      { seed: 2, numRuns: 250 },
    )
  },
)

const storedMarkdown = createMarkdownRenderer({ highlight: () => undefined })

/** A stored post's way: its Markdown is rendered once, and the partial is filled in on each page. */
function calling(partialText) {
  const template = parseTemplate({ file: 'p.html', text: partialText }, new Diagnostics())
  const partials = describeMarkdownPartials(new Map([['markdown/p.html', template]]))
  const placements = trackContexts([template], new Diagnostics())
  const { imports, code } = emitTemplates([template], { placements })
  const run = new Function('runtime', `const { ${imports} } = runtime\n${code}\nreturn template0`)(runtime)
  const fill = runtime.callFiller([['p.html', run]])
  return (text) => {
    const { html, references, callMistakes } = storedMarkdown(text, undefined, { ...PLAIN_DIALECT, partials })
    const stored = fillGaps(
      html,
      references.map(({ url }) => escapeHtml(url)),
    )
    const filled = fill(stored, () => ({ names: { two: [1, 2] } }), expect.unreachable)
    return { stored, filled, callMistakes }
  }
}

test.each(CONTEXTS.flatMap((context) => ['@v', '@v | raw', 'default'].map((value) => [value, context])))(
  'no stored post changes the structure, by {{%s}} in %s',
  async (value, context) => {
    const show = calling(
      `<div>${context.replaceAll('§', `{{${value}}}`)}{{@w | length}}{{default | length}}</div>`,
    )
    const call = (x, y) => {
      // A line break would end the paragraph, and content that is Markdown has elements of its own.
      const [attribute, content] = [x, y].map((text) => text.replace(/[\r\n]/g, '\t'))
      const quoted = `"${attribute.replaceAll('"', '""')}"`
      return `<% p.html v=${quoted} w=${quoted} %>a${content.replace(/[!-/:-@[-`{-~]/g, '\\$&')}<%/ p.html %>`
    }
    const shapesOf = ({ stored, filled }) => [stored, filled].map((html) => structureOf(documentOf(html)))
    const expected = shapesOf(show(call('x', 'y')))
    await fc.assert(
      fc.property(hostile, hostile, (x, y) => {
        const shown = show(call(x, y))
        expect([shown.callMistakes, shown.filled.includes('<!--call:')]).toEqual([undefined, false])
        expect(shapesOf(shown)).toEqual(expected)
        for (const { name, value } of nodesOf(documentOf(shown.filled)).flatMap(({ attrs = [] }) => attrs))
          if (/href|action/.test(name))
            expect(URL.parse(value, 'https://example.test')?.protocol ?? '').not.toMatch(
              /^(javascript|data):/,
            )
      }),
      { seed: 4, numRuns: 60 },
    )
  },
)

test('however tags are strewn among Markdown, its elements nest and no word is lost', async () => {
  const show = calling('<section title="{{@v ?? ""}}">{{default}}</section>')
  const pieces = [
    '<% p.html %>',
    '<%/ p.html %>',
    '<% p.html v="a" %/>',
    '\n',
    '\n\n',
    '\n- ',
    '\n> ',
    '\n# ',
  ]
  const piece = fc.constantFrom(...pieces, ' word ', '*', '[', '](/)', '![', '\n  ', '^[', ']', ' ` ')
  await fc.assert(
    fc.property(fc.array(piece, { maxLength: 14, size: 'max' }), (parts) => {
      const { filled } = show(parts.join(''))
      const open = []
      for (const [, isClosing, name] of filled.matchAll(/<(\/?)(?!img|hr|br)(\w+)/g)) {
        if (isClosing) expect(open.pop()).toBe(name)
        else open.push(name)
      }
      expect([open, filled.includes('<!--')]).toEqual([[], false])
      if (!parts.includes('!['))
        expect(filled.split(/\bword\b/).length).toBeGreaterThan(
          parts.filter((part) => part === ' word ').length,
        )
    }),
    { seed: 5, numRuns: 2000 },
  )
})

test('a value reads back as it was given', async () => {
  const { render: run } = compile(
    '<a title="{{x}}" lang={{x}} href="/?q={{x}}">{{x}}</a><script>{{x}}</script>',
  )
  await fc.assert(
    fc.property(
      hostile.filter((text) => !/[\0\r]/.test(text) && text.isWellFormed()),
      (x) => {
        const [link, script] = nodesOf(documentOf(run({ x }))).filter(
          ({ nodeName }) => nodeName === 'a' || nodeName === 'script',
        )
        const [title, lang, href] = link.attrs.map(({ value }) => value)
        const query = new URL(href, 'https://example.test').searchParams.get('q')
        expect([
          title,
          lang,
          query,
          link.childNodes[0]?.value ?? '',
          JSON.parse(script.childNodes[0].value),
        ]).toEqual([x, x, x, x, x])
      },
    ),
    { seed: 3, numRuns: 500 },
  )
})

test.each([
  'https://a.example/?b=1',
  '/a:b',
  'mailto:a@b.example',
  'tel:+1',
  '#a',
  'data:image/png;base64,AA',
])('%s stays a link', (x) => {
  expect(render('<a href="{{x}}">', { x })).toBe(`<a href="${x}">`)
})

test("an author's markup is never escaped twice, and cannot break out", () => {
  const partials = { 'p.html': '<title>{{@t}}</title><a title="{{@t}}">{{@t}}</a>' }
  expect(render(`<% p.html t='A &amp; <b>"B"</b>' %/>`, {}, partials)).toBe(
    '<title>A &amp; &lt;b&gt;&quot;B&quot;&lt;/b&gt;</title><a title="A &amp; &lt;b&gt;&quot;B&quot;&lt;/b&gt;">A &amp; <b>"B"</b></a>',
  )
  expect(render('<% p.html t="a<b" %/>', {}, { 'p.html': '{{@t}}' })).toBe('a&lt;b')
})

test("an author's CSS passes, and data's cannot add a declaration", () => {
  const partials = { 'p.html': '<a style="{{@css}}">' }
  expect(render('<% p.html css="top: 0; left: calc(1px)" %/>', {}, partials)).toBe(
    '<a style="top: 0; left: calc(1px)">',
  )
  expect(render('<a style="color: {{x}}">', { x: 'red;top:0' })).toBe('<a style="color: red\\3b top\\3a 0">')
})
