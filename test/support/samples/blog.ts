/** The least that a blog needs, written so that a test can read a page at a glance. */
export const BLOG = {
  'partials/layout.html': '<h1>{{title}}</h1>{{body}}',
  'partials/post.html':
    '<h1>{{title}}</h1>{{body}}<% each tags as tag %><a href="{{tag.url}}">{{tag}}</a><%/ each %>[{{page.previous.title}}|{{page.next.title}}]',
  'pages/index.html': '<% each posts | limit 10 as post %>{{post.title}};<%/ each %>',
  'pages/tags/[tag].html':
    '---\npaginate: 10\n---\n{{tag.name}}: <% each page.posts as post %>{{post.title}};<%/ each %>',
}

export function post(title, date, more = '', body = 'Text.') {
  return `---\ntitle: ${title}\ndate: ${date}\n${more}\n---\n${body}\n`
}
