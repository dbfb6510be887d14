// Sites that were written to try Jekyll's rules for URLs. record.ts keeps what Jekyll makes of them in recorded.json.
import { page } from './pages.ts'

const LIQUID = `
{% assign release = site.data.releases | where: "version", "2.0" | first %}
{{ site.title }} {{ release.version }} is out. See [the kettle]({% post_url 2020-01-31-kettle %}) and
[about]({{ site.baseurl }}{% link about.md %}). {% include thanks.md name="Grace" %}

{% highlight ruby %}
puts({:a => 1})

puts "{% raw %}{{ page.title }}{% endraw %}"
{% endhighlight %}

    SHA: {{ release.sha }}

Write \`{{ user.name }}\` in a template.

The handle is hot.
{: .note .warning}

## Steeping
{: #steep}

![A cup]({{ "/assets/cup.svg" | relative_url }}){:
width="40"}

{% comment %}SECRET{% endcomment %}
`

export const JEKYLL_SITES = {
  jekyll: {
    '_config.yml': `title: Tea
url: https://tea.example
timezone: America/Los_Angeles
paginate: 2
paginate_path: /blog/page:num/
plugins: [jekyll-feed, jekyll-paginate, jekyll-redirect-from, jekyll-archives]
feed: { categories: [news] }
jekyll-archives: { enabled: [tags, categories], layout: default, permalinks: { category: '/topics/:name/' } }
collections:
  recipes: { output: true, permalink: '/cook/:name/' }
  guides: { output: true }
  people: {}
defaults:
  - { scope: { path: '', type: posts }, values: { mood: calm } }
  - { scope: { path: _guides/private }, values: { published: false } }
exclude: [notes.md]
`,
    '_layouts/default.html': '{{ content }}',
    '_data/releases.yml': '- { version: "2.0", sha: abc123 }',
    '_data/navigation.yml': '- { title: About, url: /about.html }',
    '_includes/thanks.md': 'Thanks, *{{ include.name }}*!',
    'index.md': page({ title: 'Home' }, 'Welcome in.'),
    'blog/index.html': page(
      { title: 'Blog' },
      '{% for post in paginator.posts %}{{ post.title }}{% endfor %}',
    ),
    'about.md': page({ title: 'About', redirect_from: ['/me/', '/old-me.html'] }),
    'contact.html': page({ title: 'Contact', permalink: '/write/' }, '<p>{{ site.title }}</p>'),
    'gone.md': page({ redirect_to: 'https://elsewhere.example/' }),
    'notes.md': page({}, 'SECRET'),
    '_guides/private/plan.md': page({}, 'SECRET'),
    '_posts/2020-01-31-kettle.md': page({
      title: 'Kettle',
      date: '2020-02-01 03:00:00 +0000',
      tags: 'green C++',
    }),
    '_posts/2020-03-01-Release 2.0.markdown': page(
      { title: 'Release', categories: ['news', 'Big Day'] },
      LIQUID,
    ),
    '_posts/old/2019-1-2-thé.md': page({ tag: 'Green Tea', slug: 'the-vert' }),
    '_posts/2019-05-05-own.html': page({ title: 'Own', permalink: '/:year/own/' }, '<p>Text.</p>'),
    '_posts/2019-06-06-hidden.md': page({ published: false }, 'SECRET'),
    '_posts/2999-01-01-later.md': page({}, 'SECRET'),
    '_posts/undated.md': page({}, 'SECRET'),
    'travel/_posts/2018-07-08-japan.md': page({ title: 'Japan', category: 'asia' }),
    '_drafts/idea.md': page({ date: '2021-01-01' }, 'SECRET'),
    '_recipes/hot/Masala Chai.md': page({ title: 'Chai' }),
    '_guides/pots/clay.md': page({ title: 'Clay' }),
    '_people/ada.md': page({}, 'SECRET'),
    'assets/cup.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="4" height="4"/>',
    'demo/index.html': '<p>No front matter.</p>',
  },
  'jekyll with pretty URLs below a path': {
    '_config.yml':
      'title: Tea\nurl: https://tea.example\nbaseurl: /tea\npermalink: pretty\nplugins: [jekyll-feed]\n',
    'index.html': page({}, '{% for post in site.posts %}{{ post.title }}{% endfor %}'),
    'docs/setup.md': page({ title: 'Setup' }),
    '_posts/2020-01-02-one.md': page({ title: 'One' }),
    '_posts/2020-01-03-two.md': page({ title: 'Two', date: '2020-01-03 23:30:00 -0800' }),
    '_posts/2020-12-31-three.md': page({ title: 'Three', permalink: '/:short_year/:y_day/:i_month/:slug/' }),
  },
}
