import { expect, test } from 'vitest'
import { startSite } from '../../support/site.ts'

test("an author's own toc and card break neither the starter's layout nor a post's JSON", async () => {
  const site = await startSite(
    {
      'pages/blog/2020-01-01-on.md': '---\ntitle: Yes\ntoc: true\ncard: /a.png\n---\n## One\n## Two',
      'pages/blog/2020-01-02-off.md': '---\ntitle: No\ntoc: false\n---\n## One\n## Two',
      'pages/blog/2020-01-03-unset.md': '---\ntitle: Unset\n---\n## One\n## Two',
      'pages/all.html': '<script type="application/json">{{posts | json}}</script>',
    },
    { starter: true, mode: 'development' },
  )
  for (const slug of ['on', 'off', 'unset']) {
    const response = await site.fetch(`/blog/${slug}`)
    expect([response.status, await response.text()]).toEqual([200, expect.stringContaining('<h2 id="two"')])
  }
  expect(await site.text('/all')).toMatch(/"card":"\\?\/a\.png"/)
})
