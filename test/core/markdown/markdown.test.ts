import { tests as examples } from 'commonmark-spec'
import { expect, test } from 'vitest'
import { renderMarkdown } from '../../../src/compiler/read/markdown/render-markdown.ts'
import { escapeHtml } from '../../../src/core/html/escape.ts'
import { fillGaps } from '../../../src/core/markdown/references.ts'
import { createMarkdownRenderer } from '../../../src/core/markdown/render.ts'

const render = (text) => renderMarkdown(text, 0)
const htmlOf = async (text) => (await render(text)).html

test('follows CommonMark, but for heading ids and the markup of images', () => {
  const renderBare = createMarkdownRenderer({ highlight: () => undefined, rawHtml: (html) => html })
  const loosely = (html) =>
    html
      .replace(/ \/>/g, '>')
      .replace(/>\n</g, '><')
      .replace(/(<h\d) id="[^"]*"/g, '$1')
  const compared = examples.filter(({ html }) => !html.includes('<img'))
  const failed = compared.filter(({ markdown, html: expected }) => {
    const { html, references } = renderBare(markdown.replaceAll('→', '\t'))
    return (
      loosely(
        fillGaps(
          html,
          references.map(({ url }) => escapeHtml(url)),
        ),
      ) !== loosely(expected.replaceAll('→', '\t'))
    )
  })
  expect(failed.map(({ number }) => number)).toEqual([])
  expect(compared.length).toBeGreaterThan(600)
})

test('has tables, strikethrough and footnotes, with no inline style', async () => {
  const { html, facts } = await render('| a |\n|--:|\n| ~~b~~[^1] |\n\n[^1]: c')
  expect(html).toContain('<td align="right"><s>b</s><sup class="footnote-ref"><a href="#fn1" id="fnref1">')
  expect(facts.ids).toEqual(['fnref1', 'fn1'])
})

test("gives headings distinct ids, or the author's own", async () => {
  const { facts, html } = await render('# Tea & `Milk`!\n## Thé 茶\n## A\n## A\n## A-1\n## ?\n## Mine {#own}')
  expect(facts.ids).toEqual(['tea--milk', 'thé-茶', 'a', 'a-1', 'a-1-1', 'section', 'own'])
  expect(html).toContain('<h2 id="own">Mine</h2>')
})

test.each(['rust', 'Python', 'c++', 'js{1,3}', 'sh title="a"', 'yml'])(
  'highlights %s with classes',
  async (language) => {
    expect(await htmlOf(`\`\`\`${language}\nx = "a" # 1\n\`\`\``)).toContain('<span class="token')
  },
)

test.each(['nonesuch', 'constructor', 'extend', 'meta', '"><b>'])(
  'leaves code in "%s" plain',
  async (language) => {
    expect(await htmlOf(`\`\`\`${language}\n<a> = 1\n\`\`\``)).toMatch(
      /^<pre><code class="[^"<>]*">&lt;a&gt; = 1\n<\/code><\/pre>/,
    )
  },
)

test('shows template tags as they were written', async () => {
  const html = await htmlOf('{{ a }} {% raw %} <% if x %> `{{b}}`\n\n```\n{{< c >}} <%/ if %>\n```')
  expect(html).toBe(
    '<p>{{ a }} {% raw %} &lt;% if x %&gt; <code>{{b}}</code></p>\n<pre><code>{{&lt; c &gt;}} &lt;%/ if %&gt;\n</code></pre>\n',
  )
})

test('takes the excerpt from the first paragraph that has words', async () => {
  expect((await render('# T\n\n![x](a.png)\n\nOne *two*\n[three](/a) &amp; `four`.\n\nFive')).excerpt).toBe(
    'One two three & four.',
  )
})

test("an author's own <picture> is left as it is, and a styled <img> gets its hash", async () => {
  const { references, csp } = (
    await render(
      'A <picture><source srcset="https://a.example/a"><img src="a.png"></picture> <img src="b.png" style="top:0">',
    )
  ).facts
  expect(references.map(({ image }) => image)).toEqual([undefined, { style: 'top:0' }])
  expect(csp.style).toEqual(["'unsafe-hashes'", expect.stringContaining('sha256-')])
})

test.each([
  ['One<br>two<br/>three', 'One two three'],
  ['<b>W</b>eft <span title="a > b">and</span> <kbd>warp</kbd>', 'Weft and warp'],
  ['One</p><p>two<img src="a.png">three', 'One two three'],
  ['One <script>go()</script><style>a{}</style><!-- no --><svg><title>Icon</title></svg>two', 'One two'],
  ['<ruby>茶<rp>(</rp><rt>ちゃ</rt><rp>)</rp></ruby>です', '茶です'],
  ['A <i>tag</i>: `<br>` &lt;b&gt; &amp;amp;', 'A tag: <br> <b> &amp;'],
  ['<div><p>Th&eacute;</p><ul><li>one<li>two</ul></div>', 'Thé one two'],
  ['| a[^1] |\n|-|\n\n[^1]: A note.', ''],
  ['<div>The text.</div>\n\n## More[^1]\n\n[^1]: A note.', 'The text.'],
  ['<div>A badge</div>\n\nThe text.', 'The text.'],
])('the excerpt of %j is what a reader sees', async (text, excerpt) => {
  expect((await render(text)).excerpt).toBe(excerpt)
})

test('a break in the first heading parts the words of the title, and leaves its id alone', async () => {
  const { heading, facts } = await render('# One<br>two')
  expect([heading, facts.ids]).toEqual(['One two', ['onetwo']])
})

test.each([
  ['English', 'word '],
  ['a word to a line', 'word\n'],
  ['Russian', 'слово '],
  ['Korean', '한국어 '],
  ['Chinese', '茶，叶。'],
  ['Japanese', 'カー'],
  ['Thai', 'ภาษาไ'],
  ['Khmer', 'ភាសាខ'],
  ['Amharic', 'ሰላም፡'],
  ['an HTML block', '<p class="a b c">word</p>'],
  ['links with titles', '[word](/a "b c d") ![e f](https://a.example/g) '],
  ['words among scripts', 'word <script>a b c</script>'],
])('1,100 words take five minutes: %s', async (_, word) => {
  expect((await render(word.repeat(1100))).facts.readingTime).toBe(5)
})

test.each([
  ['<div>\n{% include a.html %}\n</div>', '{% include'],
  ['<img src="{{ site.url }}/a.png">', '{{ site.url'],
  ['[a]({{ "/a" | relative_url }})', '{{ "/a" | relative_url'],
  ['| a |\n|-|\n| {%- if a %} |', '{%- if'],
  ['# {{ page.title }}', '{{ page.title'],
  ['{{% /note %}}', '{{% /note'],
  [':::note\nText\n:::', ':::note'],
  ['> Text\n> ::: tip', '::: tip'],
  ['!!! warning "Hot"', '!!! warning'],
  ['## Kettle {#pot .big}', '{#pot .big}'],
  ['![A](a.png){.wide width=50%}\nText', '{.wide width=50%}'],
  ['Files such as *{.js,.ts}', undefined],
  ['[TOC]', '[TOC]'],
  ["import Tabs from '@theme/Tabs'", "import Tabs from '"],
  [
    '`{% a %}` ``{% b ` %}`` <code>{% c %}</code>\n\n<pre>{% d %}</pre>\n\n<!-- {% e %} -->\n\n    :::f',
    undefined,
  ],
  ['A set {a, b}, 5 {%}, std:::a and {{name}}!!! so', undefined],
])('the foreign tag of %j is %j', async (text, tag) => {
  expect((await render(text)).facts.foreignTag?.text).toBe(tag)
})
