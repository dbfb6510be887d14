// Sites that were written to try Hugo's rules for URLs. record.ts keeps what Hugo makes of them in recorded.json.
import { page } from './pages.ts'

const LAYOUTS = {
  'layouts/_default/single.html': '{{ .Content }}',
  'layouts/_default/list.html': '{{ .Title }} {{ range .Paginator.Pages }}{{ .Title }}{{ end }}',
  'layouts/_default/terms.html': '{{ .Title }}',
  'layouts/index.html':
    'Home {{ range (.Paginate (where .Site.RegularPages "Section" "posts")).Pages }}{{ end }}',
  'layouts/shortcodes/box.html': '<div>{{ .Inner }}</div>',
  'layouts/shortcodes/photo.html': '<img src="{{ .Get "src" }}">',
}

const SHORTCODES = `
See [the kettle]({{< ref "kettle.md#spout" >}}) and [about]({{< relref "/about" >}}), by {{< param author >}}.

{{< figure src="cup.svg" alt="A cup" caption="The \\"best\\" cup" >}}

{{< youtube dQw4w9WgXcQ >}}

{{% box title="Mind" colour="red" %}}
Some **hot** water.

\`\`\`go
fmt.Println("{{</* youtube x */>}}", "{: .keep}")
\`\`\`
{{% /box %}}

1. First

   {{< highlight js >}}
   if (a) {
     b()
   }
   {{< /highlight >}}

{{< photo src="CUP.svg" caption="Seen again" >}}

## Steeping {#steep .wide}

[The menu](menu.pdf)
`

const SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="4" height="4"/>'

export const HUGO_SITES = {
  hugo: {
    ...LAYOUTS,
    'config.toml': `baseURL = "https://tea.example/"
title = "Tea & time"
languageCode = "en-gb"
timeZone = "Europe/Oslo"
paginate = 2
[params]
author = "Ada"
[taxonomies]
tag = "tags"
category = "categories"
series = "series"
[permalinks]
posts = "/:year/:month/:slug/"
notes = "/n/:sections[last]/:2006/:1/:filename/"
categories = "/topic/:slug/"
[[menu.main]]
name = "Posts"
url = "/posts/"
weight = 1
`,
    'content/about.md': page({ title: 'About', date: '2019-01-01', menu: 'main', aliases: ['/me.html'] }),
    'content/posts/_index.md': page({ title: 'Posts', cascade: { mood: 'calm' } }, 'All that I wrote.'),
    'content/posts/kettle.md': page(
      {
        title: "The Kettle's Song - Part 1: Café?",
        date: '2020-01-31T23:30:00-08:00',
        tags: ['C++', 'Green Tea', 'R&D'],
      },
      '## Spout',
    ),
    'content/posts/brewing/index.md': page(
      {
        title: 'Brewing',
        date: '2020-03-01',
        slug: 'Brew',
        categories: ['How To'],
        series: ['Basics'],
        aliases: ['/old/brew/', 'steep'],
      },
      SHORTCODES,
    ),
    'content/posts/brewing/cup.svg': SVG,
    'content/posts/brewing/menu.pdf': '%PDF',
    'content/posts/2018/toml.md':
      '+++\ntitle = "茶 の 話"\ndate = 2018-05-06T07:08:09Z\ntags = ["green tea", "日本"]\n+++\nText.',
    'content/posts/json.md':
      '{\n"title": "JSON", "date": "2018-06-01", "url": "/Fixed/Place.html", "tags": ["Green Tea"]\n}\nText.',
    'content/posts/html.html': page({ title: 'In HTML', date: '2018-07-01' }, '<p>Text.</p>'),
    'content/posts/draft/index.md': page(
      { title: 'Draft', date: '2020-04-01', draft: true },
      'SECRET ![](plan.svg)',
    ),
    'content/posts/draft/plan.svg': SVG,
    'content/posts/expired.md': page(
      { title: 'Expired', date: '2020-04-01', expiryDate: '2020-05-01' },
      'SECRET',
    ),
    'content/posts/later.md': page(
      { title: 'Later', date: '2020-04-01', publishDate: '2999-01-01' },
      'SECRET',
    ),
    'content/posts/headless/index.md': page(
      { title: 'Headless', date: '2020-04-01', headless: true },
      'SECRET',
    ),
    'content/wip/_index.md': page({ title: 'WIP', draft: true, cascade: { draft: true } }),
    'content/wip/one.md': page({ title: 'One', date: '2020-04-01' }, 'SECRET'),
    'content/notes/deep/_index.md': page({ title: 'Deep' }),
    'content/notes/deep/First Note.md': page({ title: 'First', date: '2021-02-03' }),
    'content/docs/_index.md': page({ title: 'Docs' }),
    'content/docs/2020-01-01-Setup.md': page({ title: 'Setup', tags: ['Only Here'] }),
    'content/docs/v1.2.md': page({ title: 'Version' }),
    'static/files/a b.txt': 'static',
    'data/team.toml': 'lead = "Ada"',
  },
  'hugo in languages': {
    ...LAYOUTS,
    'config/_default/config.yaml': `baseURL: https://tea.example/
title: Tea
paginate: 1
defaultContentLanguage: en
defaultContentLanguageInSubdir: true
frontmatter: { date: [':filename', ':default'] }
`,
    'config/_default/languages.pt-BR.toml': 'weight = 3\ncontentDir = "br"\n',
    'config/_default/languages.yaml': 'en: { weight: 1 }\nfr: { weight: 2 }\n',
    'content/about.md': page({ title: 'About' }),
    'content/about.fr.md': page({ title: 'À propos', slug: 'a-propos' }),
    'content/posts/2020-01-02-tea.md': page({ title: 'Tea', tags: ['green'] }),
    'content/posts/2020-01-02-tea.fr.md': page({ title: 'Thé', slug: 'thé', tags: ['thé vert'] }),
    'content/posts/milk.md': page({ title: 'Milk', date: '2020-02-02', tags: ['green'] }),
    'content/posts/seul.fr.md': page({ title: 'Seul', date: '2020-03-02' }),
    'br/posts/milk.md': page({ title: 'Leite', date: '2020-02-03', categories: ['Bebidas'] }),
  },
  'hugo with ugly URLs below a path': {
    ...LAYOUTS,
    'hugo.json': JSON.stringify({
      baseURL: 'https://tea.example/blog/',
      title: 'Tea',
      uglyURLs: true,
      removePathAccents: true,
    }),
    'content/about.md': page({ title: 'About' }),
    'content/posts/Crème.md': page({ title: 'Crème', date: '2020-01-02', tags: ['Thé'] }),
    'content/posts/two/index.md': page({ title: 'Two', date: '2020-01-03' }),
    'content/posts/two/menu.pdf': '%PDF',
  },
}
