// What is neither converted nor kept back has to be in the report.
import { expect, test } from 'vitest'
import { page } from '../pages.ts'
import { imported, oldAndNew } from '../support.ts'

test("Eleventy's settings and data may be TypeScript", async () => {
  const { stdout } = await oldAndNew({
    '.eleventy.ts': 'export default function (config: any) { return { dir: { input: "src" } } }',
    'src/_includes/head.njk': '<meta>',
    'src/partials/foot.njk': '<footer>',
    'src/_data/site.ts': 'const site: object = { title: "Tea" }\nexport default site',
    'src/posts/posts.11tydata.ts':
      'export default { tags: "posts", permalink: "/p/{{ page.fileSlug }}/", eleventyComputed: { draft: (data: any) => data.archived === true } }',
    'src/posts/a.md': page({ date: '2020-01-01' }),
    'src/posts/b.md': page({ date: '2020-01-01', archived: true }),
  }).move('', '--dry-run')
  for (const line of ['  /p/a/\n', '  /p/b/ (draft)\n', '  /partials/foot/ (draft)\n'])
    expect(stdout).toContain(line)
  expect(stdout).not.toContain('head')
})

test("Hugo's hidden pages stay so, and its empty pages and made rules are reported", async () => {
  const { read, report } = await imported({
    'hugo.toml': "ignoreFiles = ['^/home/me/site/content/private/']",
    'content/private/a.md': page({}),
    'content/data.md': page({ outputs: ['JSON'] }),
    'content/paper.md': page({ abstract: 'We measured three teas.' }, ''),
    'content/sums.md': page({ math: true }, '$$x^2$$\n\n$$\\htmlClass{a}{b}$$\n\nAnd \\(y\\), or $\\nope$.'),
    'content/wrapped.md': page({}, '[A link](/long-\nname).'),
    'content/prices.md': page({}, 'Set $a or b$ here.'),
    'layouts/index.redirects': '/old /paper/ 301\n{{ range .Pages }}/x {{ .Permalink }}{{ end }}',
  })
  expect(() => read('templates/pages/private/a.md')).toThrow()
  expect(read('templates/pages/data.md')).toContain('draft: true')
  expect(report).toContain('paper.md:2: This page has no text but in "abstract"')
  expect(report).toMatch(/wrapped\.md:\d: A link has a line break/)
  expect(report).toContain('layouts/index.redirects: A template made rules')
  expect(read('public/_redirects')).toContain('/old /paper/ 301')
  expect(read('templates/site.yaml')).toContain('math: true')
  expect(read('templates/pages/sums.md')).toContain(
    '$$x^2$$\n\n```tex\n\\htmlClass{a}{b}\n```\n\nAnd $y$, or `\\nope`.',
  )
  expect(report.match(/It shows as TeX/g)).toHaveLength(2)
  expect(read('templates/pages/prices.md')).toContain('Set \\$a or b\\$ here.')
})

test("Jekyll's scopes, own tags and Pandoc", async () => {
  const { read, report } = await imported({
    '_config.yml': 'markdown: Pandoc\ndefaults: [{ scope: { path: priv }, values: { published: false } }]',
    'table.md': page(
      {},
      '<table>\n  <tr>\n    <td>A</td>\n  \n    <td>B</td>\n  </tr>\n</table>\n\n    <p>Code</p>',
    ),
    'sample.html': page({}, '<p>Write this:</p><pre><body>Hi</body></pre>'),
    'private-notes/a.md': page({}),
    'deep/b.md': page({ media_subpath: '/img/b/', image: 'a cup.svg' }, '![](a cup.svg)'),
    'img/b/a cup.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="4" height="4"/>',
    'a.md': page(
      {},
      '[x]({% ref "b.md" %})\n\n{% capture n %}Words{% endcapture %}{% assign n = n | own %}{% fn "id", n %}\n\n## Thanks {-}\n\n<figure>\n```c\nint a;\n```\n</figure>\n\n{% capture unused %}Lost for good{% endcapture %}',
    ),
  })
  expect(read('templates/pages/private-notes/a.md')).toContain('draft: true')
  for (const part of ['[x](/deep/b.html)', '%>\nWords\n<%/ fn.html', '## Thanks\n', '<figure>\n\n```c'])
    expect(read('templates/pages/a.md')).toContain(part)
  expect(read('templates/pages/deep/b.md')).toMatch(/cover: (\/img\/b\/a%20cup\.svg)\n.*!\[\]\(\1\)/s)
  expect(read('templates/pages/table.md')).toMatch(/A<\/td>\n {4}<td>B.*<\/table>\n\n {4}<p>/s)
  expect(read('templates/pages/sample.html')).toContain('Write this:')
  expect(report).toContain('written for Pandoc')
  expect(report).toContain('a.md:15: These words of the source are on no page: "Lost for good".')
})

test('an expression in MDX is reported at its line, as it was written', async () => {
  const frame = ['{`/a?n=$', '{n * 2}`}'].join('')
  const { stdout } = await oldAndNew({
    'astro.config.mjs': 'export default {}',
    'src/pages/a.mdx': page({ title: 'A' }, `Text.\n\n<iframe src=${frame}></iframe>`),
  }).move('', '--dry-run')
  expect(stdout).toContain(`a.mdx:6: "${frame}" takes code`)
})

test.each(['md', 'mdx'])('the braces in a formula stay as they are in .%s', async (extension) => {
  const formulas = ['$$\n\\sum_{i=1}^n x_{ij}\n$$', 'So $\\prod_{k=2} a<W_n>{1}$ holds.']
  const { read, report } = await imported({
    'astro.config.mjs': "import math from 'remark-math'",
    [`src/pages/sums.${extension}`]: page({ title: 'Sums' }, formulas.join('\n\n')),
  })
  for (const formula of formulas) expect(read('templates/pages/sums.md')).toContain(formula)
  expect(report).not.toContain('sums.')
})
