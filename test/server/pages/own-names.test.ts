import { expect, test } from 'vitest'
import { startSite } from '../../support/site.ts'

test("an author's own toc and card break neither the starter's layout nor a post's JSON", async () => {
  const site = await startSite(
    {
      'pages/blog/2020-01-01-on.md': '---\ntitle: Yes\ntoc: true\ncard: /a.png\n---\n## One\n## Two',
      'pages/blog/2020-01-02-off.md': '---\ntitle: No\ntoc: false\n---\n## One\n## Two',
      'pages/blog/2020-01-02-no.md': '---\ntitle: No\ntoc: no\n---\n## One\n## Two',
      'pages/blog/2020-01-03-unset.md': '---\ntitle: Unset\n---\n## One\n## Two',
      'pages/blog/2020-01-04-keys.md': '---\ntitle: Keys\ntoc: { sidebar: left }\n---\n## One\n## Two',
      'pages/all.html': '<script type="application/json">{{posts | json}}</script>',
    },
    { starter: true, mode: 'development' },
  )
  for (const slug of ['on', 'off', 'no', 'unset', 'keys']) {
    const page = await site.text(`/blog/${slug}`)
    expect(page).toContain('<h2 id="two"')
    expect(page.includes('href="#two"'), slug).toBe(slug !== 'off' && slug !== 'no')
  }
  expect(await site.text('/all')).toMatch(/"card":"\\?\/a\.png"/)
})

test.each([
  ['<% each page.toc | limit 1 as part %>{{part.title}}<%/ each %>{{toc ?? ""}}', 'true', 'Onetrue', 'One'],
  ['<% list.html parts={{page.toc}} %/>', 'true', 'One', 'One'],
  ['<% if page.toc %>on<% else %>off<%/ if %>', 'true', 'on', 'off'],
  ['<% if page.toc %><% each page.toc as part %>{{part}}<%/ each %><%/ if %>', '[Mine]', 'Mine', ''],
  ['<% if page.toc %><% each page.toc as part %>{{part}}<%/ each %><%/ if %>', 'Mine', 'Mine', ''],
  ['<% each page.toc as part %>{{part.title}}<%/ each %>', 'left', 'One', 'One'],
])('%s, with "toc: %s" in one post', async (layout, value, own, other) => {
  const site = await startSite({
    'partials/layout.html': `${layout}|{{body}}`,
    'partials/list.html': '<% each @parts as part %>{{part.title}}<%/ each %>',
    'pages/2020-01-01-own.md': `---\ntoc: ${value}\n---\n## One`,
    'pages/2020-01-02-other.md': '## One',
  })
  const shown = async (path) => (await site.text(path)).split('|')[0]
  expect([await shown('/own'), await shown('/other')]).toEqual([own, other])
})
