const tag = (name, value) => (value === undefined ? '' : `<${name}><![CDATA[${value}]]></${name}>`)

/** One item of an export. Keys other than these are WordPress's own, without `wp:`. */
export function item(origin, { title, path, content, more = '', meta = {}, creator = 'ada', ...fields }) {
  const own = {
    post_type: 'post',
    status: 'publish',
    post_date: '2020-03-01 23:30:00',
    post_date_gmt: '2020-03-02 07:30:00',
    ...fields,
  }
  const metas = Object.entries(meta).map(
    ([key, value]) => `<wp:postmeta>${tag('wp:meta_key', key)}${tag('wp:meta_value', value)}</wp:postmeta>`,
  )
  return `<item>
${tag('title', title)}<link>${origin}${path ?? `/?p=${own.post_id}`}</link>${tag('dc:creator', creator)}
<guid isPermaLink="false">${origin}/?p=${own.post_id}</guid>${tag('content:encoded', content)}
${Object.entries(own)
  .map(([key, value]) => tag(`wp:${key}`, value))
  .join('')}${metas.join('')}${more}
</item>
`
}

export function exportOf(origin, items) {
  const author = (login, name) =>
    `<wp:author>${tag('wp:author_login', login)}${tag('wp:author_email', 'ada@mail.example')}${tag('wp:author_display_name', name)}</wp:author>`
  return `<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0" xmlns:wp="http://wordpress.org/export/1.2/" xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:content="http://purl.org/rss/1.0/modules/content/"><channel>
<title>Thé &amp;amp; time</title><link>${origin}</link><language>en-US</language><wp:wxr_version>1.2</wp:wxr_version>
${author('ada', 'Ada L')}${author('grace@mail.example', 'grace@mail.example')}
<wp:category>${tag('wp:category_nicename', 'drinks')}${tag('wp:cat_name', 'Drinks')}</wp:category>
<wp:category>${tag('wp:category_nicename', 'hot')}${tag('wp:category_parent', 'drinks')}${tag('wp:cat_name', 'Hot &amp; strong')}</wp:category>
${items.map((fields) => item(origin, fields)).join('')}</channel></rss>
`
}
