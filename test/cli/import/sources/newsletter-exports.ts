import { crc32 } from 'node:zlib'

const ghostPost = (id, more) => ({
  id,
  slug: id,
  title: id,
  html: '<p>Text.</p>',
  type: 'post',
  status: 'published',
  visibility: 'public',
  published_at: '2020-03-04T10:00:00.000Z',
  ...more,
})

export const GHOST = JSON.stringify(
  {
    db: [
      {
        meta: { exported_on: 1 },
        data: {
          posts: [
            ghostPost('green', {
              html: '<figure class="kg-card"><img src="__GHOST_URL__/content/images/size/w600/leaf.svg"><figcaption>A leaf</figcaption></figure><p>See <a href="__GHOST_URL__/about/">this</a>.</p>',
            }),
            ghostPost('about', { type: 'page', html: '<p>$$\\frac{a}{b}$$ for \\(a_1\\)</p>' }),
            ghostPost('paid', {
              visibility: 'paid',
              html: '<img src="__GHOST_URL__/content/images/paid.svg">',
            }),
            ghostPost('gated', { html: '<!--kg-gated-block:begin nonMember:false --><p>Text.</p>' }),
            ghostPost('mailed', { status: 'sent' }),
          ],
          tags: [
            { id: 't', name: 'Green Tea', slug: 'sencha' },
            { id: 'u', name: '#internal', slug: 'hash' },
          ],
          posts_tags: [
            { post_id: 'green', tag_id: 't' },
            { post_id: 'green', tag_id: 'u' },
          ],
          users: [
            { id: 'a', name: 'Editor', slug: 'ed', email: 'ed@mail.example', password: 'SECRET' },
            { id: 'b', name: 'Guest', slug: 'guest' },
          ],
          posts_authors: [
            { post_id: 'green', author_id: 'b', sort_order: 1 },
            { post_id: 'green', author_id: 'a', sort_order: 0 },
          ],
          members: [{ email: 'reader@mail.example' }],
          settings: [
            { key: 'title', value: 'Tea' },
            { key: 'mailgun_api_key', value: 'SECRET' },
          ],
        },
      },
    ],
  },
  null,
  1,
)

export const SUBSTACK = {
  'posts.csv': `post_id,post_date,is_published,type,audience,title,subtitle
1.green,2020-03-04T10:00:00.000Z,true,newsletter,everyone,"Green, mostly",On leaves
2.paid,2020-03-05T10:00:00.000Z,true,newsletter,only_paid,Paid,
3.later,,false,newsletter,everyone,Later,
`,
  'posts/1.green.html':
    '<p>Steep it.</p><div class="subscription-widget-wrap"><p>Subscribe now</p></div><div class="tweet" data-attrs="{&quot;url&quot;:&quot;https://x.example/1&quot;}"></div>',
  'posts/2.paid.html': '<p>Text.</p>',
  'posts/3.later.html': '<p>Text.</p>',
  'posts/1.opens.csv': 'email\nreader@mail.example',
  'email_list.tea.csv': 'email\nreader@mail.example',
}

const story = (body, footer) =>
  `<article><h1 class="p-name">Green</h1><section data-field="body" class="e-content"><div class="section-divider"><hr></div>${body}</section><footer>${footer}</footer></article>`
const signed = (slug) =>
  `<a class="p-author h-card">Editor</a><time class="dt-published" datetime="2020-03-04T10:00:00.000Z"></time><a href="https://medium.com/@ed/${slug}" class="p-canonical"></a>`

export const MEDIUM = {
  'posts/2020-03-04_Green-0123456789ab.html': story(
    '<h3 class="graf graf--h3 graf--title">Green</h3><p id="9f" class="graf">Steep it.</p><pre class="graf" data-code-block-lang="js">a()<br>b()</pre>',
    signed('green-0123456789ab'),
  ),
  'posts/2020-03-04_Thanks-ba9876543210.html': story('<p>Thanks.</p>', signed('thanks-ba9876543210')),
  'posts/draft_Later-aaaaaaaaaaaa.html': story('<h3 class="graf--title">Later</h3>', ''),
  'profile/profile.html': 'ed@mail.example',
}

/** A zip file with no compression. With `size`, each file claims to be compressed and that long. */
export function zip(files, size = undefined) {
  const numbers = (width, ...values) =>
    Buffer.concat(values.map((value) => Buffer.from(Uint32Array.of(value).buffer).subarray(0, width)))
  const [local, central] = [[], []]
  for (const [name, text] of Object.entries(files)) {
    const [path, data] = [Buffer.from(name), Buffer.from(text)]
    const header = [
      numbers(2, 20, 0, size ? 8 : 0, 0, 33),
      numbers(4, crc32(data), data.length, size ?? data.length),
      numbers(2, path.length, 0),
    ]
    central.push(
      numbers(4, 0x02014b50),
      numbers(2, 20),
      ...header,
      numbers(2, 0, 0, 0),
      numbers(4, 0, Buffer.concat(local).length),
      path,
    )
    local.push(numbers(4, 0x04034b50), ...header, path, data)
  }
  const [body, directory, count] = [Buffer.concat(local), Buffer.concat(central), Object.keys(files).length]
  return Buffer.concat([
    body,
    directory,
    numbers(4, 0x06054b50, 0),
    numbers(2, count, count),
    numbers(4, directory.length, body.length),
    numbers(2, 0),
  ])
}
