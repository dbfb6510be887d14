// What a reader saw of a site's own shortcodes, and of Markdown inside HTML.
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { page } from './pages.ts'
import { movedIn } from './support.ts'
import { exportOf } from './wordpress-export.ts'

const SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="4" height="4"/>'
const post = (body, more = {}) => page({ title: 'Tea', date: '2020-01-02', ...more }, body)

const HUGO = {
  'hugo.toml':
    'baseURL = "https://tea.example"\ntheme = "plain"\n[languages.en]\n[languages.fr]\n[languages.de]\n',
  'themes/plain/layouts/shortcodes/song.html':
    '{{ $id := .Get "id" }}<iframe src="https://player.example/embed/{{ $id }}?look={{ .Get "look" }}"></iframe>',
  'layouts/shortcodes/user.html': '<a href="https://people.example/{{ .Get 0 }}">Profile</a>',
  'themes/plain/static/img/logo.svg': SVG,
  '.keys.txt': 'SECRET=1',
  'content/en/blog/_index.md': page({ title: 'Blog' }, 'All of it.'),
  'content/en/blog/tea/index.md': post(`{{< pic src="cup.svg" alt="A cup" caption="Still hot" >}}

{{< pic src="cup.svg" href="https://shop.example/" >}}

{{< gallery caption="Two cups" >}}
{{< pic src="cup.svg" >}}
{{< /gallery >}}

{{< user ada >}}

{{< song id="42" >}}

{{< inline-file filename="brew.py" >}}

{{< include "steps.md" >}} {{< include ".keys.txt" >}}

{{< button link="/blog/" text="Read on" >}}

[{{< avatar "https://ada.example/" >}}Ada](https://ada.example/)

<div align="center">
{{< figure src="/img/logo.svg" alt="Logo" >}}
</div>

{{< code file="hugo.toml" >}}

| A | B |
| - | - |
| {{< box >}}one | two{{< /box >}} |`),
  'content/en/blog/tea/cup.svg': SVG,
  'content/en/blog/tea/brew.py': 'boil(water)\n',
  'content/en/_includes/steps.md': page({ headless: true }, 'Warm the **pot**.'),
  'content/en/blog/raw.html': post(
    '<p>Look:</p>\n{{< pic src="/img/logo.svg" caption="Ours" >}}\n{{< card title="Mind" >}}\nHot\n{{< /card >}}',
  ),
  'content/fr/blog/tea/index.md': post('![Une tasse](cup.svg)'),
  'content/en/_index.md': page({ title: 'Home' }, 'Welcome.'),
  'content/de/_index.md': page({ title: 'Start' }, 'Willkommen.'),
  'content/de/blog/_index.md': page({ title: 'Blog' }, 'Noch nichts.'),
}

const JEKYLL = {
  '_config.yml': 'permalink: /:title/',
  '_includes/hero.html': '<svg class="ornament"></svg><p>Loading</p>',
  'index.html': page({}, '<div>{% include hero.html %}</div>'),
  'fr/index.html': page({ lang: 'fr' }, '{% include hero.html %}'),
  'about.md': page({ description: 'On *good* tea' }, '# About us\n\nWe brew.'),
  '_posts/2020-01-02-tea.md': `---
title: Tea
author: '[Ada](https://ada.example/), tea taster'
source: https://leaf.example/
sizes: [
  "small",
]
---
<aside markdown="1">
\t<img src="https://leaf.example/a.png" alt="">
\tIt was *good*.
\t<p markdown = "1" class="credit">
[A guest](https://guest.example/)
\t</p>
</aside>

<br/>
Then [more](https://more.example/){:target="_blank" :rel="noopener"}.

{% capture /dev/null %}hidden{% endcapture %}{% if page.nothing %}never{% endif %}

{% card page.source %}

{% tab 'Green' %}
Two minutes.
{% endtab %}

<lite-youtube videoid="abcdefghijk"></lite-youtube>
`,
}

const WORDPRESS = {
  'export.xml': exportOf('https://tea.example', [
    { post_id: 7, post_type: 'attachment', title: 'Cup', attachment_url: 'https://tea.example/up/cup.png' },
    {
      post_id: 8,
      post_type: 'wp_navigation',
      title: 'Menu',
      content: '<!-- wp:navigation-link {"label":"Shop","url":"https://shop.example/"} /-->',
    },
    {
      post_id: 1,
      title: 'Tea',
      path: '/tea/',
      content:
        '[slider images="7"]\n\n<!-- wp:navigation {"ref":8} /--><!-- wp:rss {"feedURL":"https://news.example/feed"} /--><!-- wp:calendar /-->',
    },
  ]),
}

let [hugo, jekyll, wordpress] = []
beforeAll(async () => {
  hugo = await movedIn(HUGO)
  jekyll = await movedIn(JEKYLL)
  wordpress = await movedIn(WORDPRESS, 'export.xml')
}, 240_000)

test.each([
  ['a picture with its caption', /<figure>\s*<img [^>]*alt="A cup".*?<figcaption>Still hot/s],
  ["a gallery's caption", /<figcaption>\s*<p>Two cups/],
  ['a picture that is a link', /<a href="https:\/\/shop.example\/"><img /],
  ["the frame of a theme's shortcode", /<iframe src="https:\/\/player.example\/embed\/42"/],
  ['a file of the bundle as code', /<pre.*boil.*water.*<\/pre>.*href="\/blog\/tea\/brew.py"/s],
  ['the link that its template made', /href="https:\/\/people.example\/ada"/],
  ['included Markdown', /Warm the <strong>pot/],
  ['a button', /<a href="\/blog\/">Read on<\/a>/],
  ['no link inside a link', /<a href="https:\/\/ada.example\/"><span class="avatar"><\/span>Ada<\/a>/],
  ["a theme's picture, inside HTML", /<div align="center">\s*<img [^>]*alt="Logo"/],
])('a shortcode shows %s', async (_, pattern) => {
  expect(await hugo.article('/blog/tea/')).toMatch(pattern)
})

test('a hidden file, or one that is only named, is not included', async () => {
  expect(await hugo.article('/blog/tea/')).not.toMatch(/SECRET|baseURL/)
})

test('a call across two cells keeps its page and its text', async () => {
  expect(await hugo.article('/blog/tea/')).toMatch(/<td>one<\/td>\s*<td>two<\/td>/)
  expect(hugo.output).toContain('What "box" held is plain text')
  expect(existsSync(join(hugo.root, 'not-imported'))).toBe(false)
})

test('a shortcode in a page of HTML is HTML', async () => {
  const html = await hugo.article('/blog/raw/')
  expect(html).toMatch(/<img [^>]*>Ours.*<strong>Mind/s)
  expect(html).not.toContain('&lt;%')
})

test("a translation shows its original's pictures, and may have no posts to list", async () => {
  expect(await hugo.article('/fr/blog/tea/')).toContain('src="/media/')
  expect(await hugo.article('/de/blog/')).toContain('Noch nichts.')
})

test.each([
  ['an author in Markdown', /Ada, tea taster/],
  ['nested elements that ask for Markdown', /<em>good<\/em>.*<a href="https:\/\/guest.example\/">A guest/s],
  ['Markdown right after a tag', /<a href="https:\/\/more.example\/">more<\/a>\./],
  ["a page's value as an argument", /class="card"><p><a href="https:\/\/leaf.example\/"/],
  ["a tab's label", /<strong>Green<\/strong>.*Two minutes/s],
  ['a player that was an element', /watch\?v=abcdefghijk/],
])('Jekyll: %s', async (_, pattern) => {
  const html = await jekyll.article('/tea/')
  expect(html).toMatch(pattern)
  expect(html).not.toMatch(/hidden\b(?!=)|never|<pre/)
})

test("Jekyll: a home page loses the theme's parts, and an opening heading is the title", async () => {
  for (const url of ['/', '/fr/']) expect(await jekyll.article(url)).not.toContain('Loading')
  expect(jekyll.read('templates/pages/about.md')).toBe(
    '---\ntitle: About us\ndescription: On good tea\n---\n\nWe brew.\n',
  )
})

test('WordPress blocks and shortcodes show the links and uploads that they name', async () => {
  expect(await wordpress.article('/tea/')).toMatch(
    /<img [^>]*up\/cup.png.*href="https:\/\/shop.example\/">Shop.*href="https:\/\/news.example\/feed"/s,
  )
  expect(wordpress.output).toContain('The block "calendar" was filled in')
})
