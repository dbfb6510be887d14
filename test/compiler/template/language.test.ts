import { describe, expect, test } from 'vitest'
import { compile, render } from '../../support/templates.ts'

const list = [
  { name: 'b', rank: 10, kinds: ['x'], date: new Date('2026-01-02') },
  { name: 'a', rank: 9, kinds: ['x', 'y'], date: new Date('2025-01-02'), pinned: true },
]

test.each([
  ['a\n\t"b" \\ ${c} ` % > } {', {}, 'a\n\t"b" \\ ${c} ` % > } {'],
  [
    '{{a.b.c}} {{ zero }} {{no}} [{{nothing}}]',
    { a: { b: { c: 'x' } }, zero: 0, no: false, nothing: null },
    'x 0 false []',
  ],
  ['{{a}}', { a: '{{b}} <% c.html %/>', b: 'no' }, '{{b}} &lt;% c.html %/&gt;'],
  [
    '{{a.b ?? c ?? "d"}} {{zero ?? 1}} {{gone | upper ?? "x"}} {{gone ?? "x" | upper}}',
    { zero: 0 },
    'd 0 x X',
  ],
  ['{{cover-image}} {{größe}}', { 'cover-image': 1, größe: 2 }, '1 2'],
  ['{{+ /static/a.css}} {{+ "/static/b c.css" }}', {}, '/static/a.css?v /static/b c.css?v'],
  ['<% verbatim %>{{a}} <% if %><%/ verbatim %>', {}, '{{a}} <% if %>'],
  ['<% if a == 1 %>1<% else if a != "2" %>3<% else %>2<%/ if %>', { a: 2 }, '2'],
  ['<% if not a and b or c %>y<% else %>n<%/ if %>', { a: [], b: 'x' }, 'y'],
  ['a<%# {{b}} %>c', {}, 'ac'],
  ['<% if a.b.c %>y<% else %>n<%/ if %>', {}, 'n'],
  [
    '<% each list as it %>{{loop.number}}{{it.name}}<% if not loop.last %>,<%/ if %><%/ each %>',
    { list },
    '1b,2a',
  ],
  ['<% each list as it %>x<% else %>none<%/ each %>', { list: [] }, 'none'],
  [
    '<% each list as it %><% each it.kinds as it %>{{it}}<%/ each %>{{it.name}}<%/ each %>',
    { list },
    'xbxya',
  ],
  ['<option <% if on %>selected<%/ if %> value="{{v}}">', { on: true, v: 1 }, '<option selected value="1">'],
  [
    '<% img src="/a.png" alt="A {{x}}" class="b" %/>',
    { x: '"' },
    expect.stringContaining('alt="A &quot;" class="b"'),
  ],
  [
    '<% each list as it %><% img src="/a.png" alt="" hero={{loop.first}} %/><%/ each %>',
    { list },
    expect.stringMatching(/^<img[^>]*eager[^>]*><img[^>]*lazy/),
  ],
  ['<% img src={{cover}} alt="" %/>', { cover: null }, ''],
])('%s', (template, data, expected) => {
  expect(render(template, data)).toEqual(expected)
})

describe('filters', () => {
  test.each([
    ['when | date', 'March 1, 2026'],
    ['when | date "iso"', '2026-03-01'],
    ['when | date "datetime"', '2026-03-01T23:30:00.000Z'],
    ['when | date "medium"', 'Mar 1, 2026'],
    ['when | date "month"', 'March 2026'],
    ['"2026-3-1" | date "full"', 'Sunday, March 1, 2026'],
    ['words | truncate 12', 'Tea and…'],
    ['words | slug', 'tea-and-biscuits'],
    ['words | lower | urlencode', 'tea%20and%20biscuits'],
    ['words | length', '16'],
    ['"<b>x</b>" | raw', '<b>x</b>'],
    ['"<p>a &amp; b</p><p>c</p>" | plain', 'a &amp; b c'],
    ['"/a" | absolute', 'https://example.test/a'],
    ['numbers | skip 1 | limit 2 | reverse | join "-"', '3-2'],
    ['numbers | first', '1'],
    ['numbers | last', '4'],
    ['numbers | json', '[1,2,3,4]'],
    ['list | where "pinned" | length', '1'],
    ['list | where "kinds" "x" | length', '2'],
  ])('%s', (expression, expected) => {
    const data = {
      when: new Date('2026-03-01T23:30:00Z'),
      words: 'Tea and Biscuits',
      numbers: [1, 2, 3, 4],
      list,
    }
    expect(render(`{{${expression}}}`, data)).toBe(expected)
  })

  test('sort and byYear', () => {
    expect(render('<% each list | sort "rank" as it %>{{it.name}}<%/ each %>', { list })).toBe('ab')
    expect(render('<% each list | byYear as y %>{{y.year}}:{{y.posts.length}} <%/ each %>', { list })).toBe(
      '2026:1 2025:1 ',
    )
  })

  test("dates are in the site's language", () => {
    const { render: run } = compile('{{when | date}}')
    expect(['de', 'ja', 'en-GB'].map((lang) => run({ when: '2026-03-01' }, lang))).toEqual([
      '1. März 2026',
      '2026年3月1日',
      '1 March 2026',
    ])
  })
})

describe('partials', () => {
  test('take attributes in every spelling', () => {
    const page = `<% a/p.html a="x y" b='"' c=z d={{list}} e="{{n}}!" f %/>`
    const partials = {
      'a/p.html':
        '{{@a}}|{{@b}}|{{@c}}|{{@d.length}}|{{@e}}|{{@f}}|{{@g ?? "-"}}<% if @h %>{{@h.x}}{{@i}}<%/ if %>',
    }
    expect(render(page, { list, n: '<' }, partials)).toBe('x y|"|z|2|&lt;!|true|-')
  })

  test("fill slots in the caller's scope, ahead of the page's data", () => {
    const page =
      '<% each list as it %><% p.html %> <!-- c --> <slot:name>{{it.name}}</slot:name> <%/ p.html %><%/ each %>'
    expect(render(page, { list, name: 'data', other: '!' }, { 'p.html': '[{{name}}{{other}}]' })).toBe(
      '[b!][a!]',
    )
  })

  test('take an unquoted false as false', () => {
    expect(render('<% p.html on=false %/>', {}, { 'p.html': '<% if not @on %>{{@on}}<%/ if %>' })).toBe(
      'false',
    )
  })

  test('nest in themselves', () => {
    const page = `${'<% box.html %>'.repeat(200)}x${'<%/ box.html %>'.repeat(200)}`
    expect(render(page, {}, { 'box.html': '({{default}})' })).toBe(`${'('.repeat(200)}x${')'.repeat(200)}`)
  })

  test('recurse over data', () => {
    const partials = {
      'tree.html': '{{@node.name}}(<% each @node.kids as kid %><% tree.html node={{kid}} %/><%/ each %>)',
    }
    const root = { name: 'a', kids: [{ name: 'b', kids: [{ name: 'c', kids: [] }] }] }
    expect(render('<% tree.html node={{root}} %/>', { root }, partials)).toBe('a(b(c()))')
  })

  test('are emitted once, and constant text is one literal', () => {
    const { code } = compile('a{{+ /s}}<% verbatim %>b<%/ verbatim %><% p.html %/><% p.html %/>', {
      'p.html': 'unique',
    })
    expect(code.match(/unique/g)).toHaveLength(1)
    expect(code).toContain('"a/s?vb"')
  })
})

test.each([
  ['x\n  {{user.name}}', { user: {} }, 'page.html:2:5: user.name has no value.'],
  ['{{user}}', { user: {} }, 'page.html:1:3: user is an object'],
  ['<% each n as x %><%/ each %>', { n: 1 }, 'page.html:1:9: n is not a list.'],
  ['{{d | date}}', { d: 'soon' }, 'page.html:1:7: date is "soon", which is not a date.'],
])("a loader's mistake names the line: %s", (template, data, message) => {
  expect(() => render(template, data)).toThrow(message)
})

test.each([
  ['[{{default}}]', {}, '[]'],
  ['[{{body ?? default | dropTitle}}]', {}, '[]'],
  ['[{{body ?? default | dropTitle}}]', { body: 'loaded' }, '[loaded]'],
  ['[{{default}}]', { default: 'loaded' }, '[loaded]'],
  ['[{{default | upper ?? "none"}}]', {}, '[none]'],
])("on a loader's page, a call with no content renders %s", (layout, data, html) => {
  expect(render('<% layout.html %/>', data, { 'layout.html': layout })).toBe(html)
})
