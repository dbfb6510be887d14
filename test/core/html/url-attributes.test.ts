import { expect, test } from 'vitest'
import { withAbsoluteUrls } from '../../../src/core/html/absolute-urls.ts'
import { urlsIn } from '../../../src/core/html/url-attributes.ts'
import { render } from '../../support/templates.ts'

test.each([
  ['url', '  a b.png\n', ['a b.png']],
  ['list', ' /a  /b', ['/a', '/b']],
  ['srcset', 'a.png 1x,b.png 2x', ['a.png', 'b.png']],
  ['srcset', '\n a.png,\n w_1,h_2/b.png\t480w , c.png', ['a.png', 'w_1,h_2/b.png', 'c.png']],
  ['srcset', 'data:image/png;base64,AA== 1x, b.png 2x', ['data:image/png;base64,AA==', 'b.png']],
  ['refresh', "0; URL='/a b'", ['/a b']],
  ['refresh', '5,/a', ['/a']],
  ['refresh', '30', []],
  ['css', `a:URL( a.png ),url("b (1).png") "x",url('c.png')`, ['a.png', 'b (1).png', 'c.png']],
  ['css', '/* url(a) */ content:"url(b)"; fill:url(#c); d:url(); e:url("")', []],
  [
    'css',
    '@import "a.css"; b{c:image-set("b.avif" type("image/avif"), "c.png" 2x)}',
    ['a.css', 'b.avif', 'c.png'],
  ],
])('a value of the form %s, %j', (form, value, urls) => {
  const found = urlsIn(form, value)
  expect(found.map(({ url }) => url)).toEqual(urls)
  expect(found.map(({ url, start }) => value.slice(start, start + url.length))).toEqual(urls)
})

test.each([
  '<svg><use href="#icon"/><rect style="fill:url(#shade)"/></svg>',
  '<blockquote cite="Mark Twain">',
  '<x-chart data="1,2">',
  '<meta name="description" content="a.png">',
  '<p title="src=a.png">&lt;img src="a.png"&gt; url(a.png)</p>',
])('a feed leaves %s as it is', (html) => {
  expect(withAbsoluteUrls(html, 'https://example.test/a/b')).toBe(html)
})

test('a value in a srcset is escaped by its place in its own URL', () => {
  const names = { name: 'a b&c', other: '/b.png?w=1&h=2' }
  expect(render('<img srcset="/i?n={{name}} 1x, {{other}} 2x">', names)).toBe(
    '<img srcset="/i?n=a%20b%26c 1x, /b.png?w=1&amp;h=2 2x">',
  )
  expect(
    render('<img srcset="<% each all as a %>{{a}}?w={{a}} 1x, <%/ each %>">', { all: ['/a', '/b'] }),
  ).toBe('<img srcset="/a?w=%2Fa 1x, /b?w=%2Fb 1x, ">')
})
