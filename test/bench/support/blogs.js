// The same blog in each generator: a layout, a page for each post with highlighted code, and an index.

import { tmpdir } from 'node:os'
import { writeFiles } from '../../support/folder.ts'
import { posts } from './fixtures.js'
import { folderIn, selvedgeSite } from './measure.js'
import { peerSite } from './peers.js'

const layout = (title, body) =>
  `<!doctype html><html><head><title>${title}</title></head><body><h1>${title}</h1>${body}</body></html>`

export function selvedgeBlog(count) {
  return selvedgeSite({
    'partials/layout.html': layout('{{title}}', '{{body}}'),
    'pages/index.html': layout(
      'Home',
      '<% each posts | limit 20 as post %><a href="{{post.url}}">{{post.title}}</a><%/ each %>',
    ),
    ...posts(count, 'pages/blog'),
  })
}

export function eleventyBlog(count) {
  return peerSite('eleventy', {
    'eleventy.config.js': `import highlight from '@11ty/eleventy-plugin-syntaxhighlight'
      export default (config) => { config.addPlugin(highlight); return { markdownTemplateEngine: false } }`,
    '_includes/layout.njk': layout('{{ title }}', '{{ content | safe }}'),
    'index.njk': layout(
      'Home',
      '{% for post in (collections.all | reverse).slice(0, 20) %}<a href="{{ post.url }}">{{ post.data.title }}</a>{% endfor %}',
    ),
    ...posts(count, 'blog', 'layout: layout.njk\n'),
  })
}

export function astroBlog(count) {
  return peerSite('astro', {
    'astro.config.mjs': "export default { markdown: { syntaxHighlight: 'prism' } }",
    'src/Layout.astro': layout('{Astro.props.frontmatter.title}', '<slot />'),
    'src/pages/index.astro': layout('Home', ''),
    ...posts(count, 'src/pages/blog', 'layout: ../../Layout.astro\n'),
  })
}

export function hugoBlog(count) {
  const root = folderIn(tmpdir())
  writeFiles(root, {
    'config.toml':
      'disableKinds = ["taxonomy", "term", "RSS", "sitemap"]\n[markup.highlight]\nnoClasses = false',
    'layouts/_default/single.html': layout('{{ .Title }}', '{{ .Content }}'),
    'layouts/_default/list.html': layout(
      'Home',
      '{{ range first 20 .Site.RegularPages }}<a href="{{ .RelPermalink }}">{{ .Title }}</a>{{ end }}',
    ),
    ...posts(count, 'content/blog'),
  })
  return root
}
