import { expect, test } from 'vitest'
import { render } from '../../support/templates.ts'

const circle = { circle: {} }
circle.circle = circle
const bare = Object.create(null)

test.each([
  [
    '<script>{{a | json}}</script>',
    { map: new Map([['k', new Set([1n])]]) },
    '<script>{"map":{"k":[1]}}</script>',
  ],
  ['<script>{{a}}</script>', new Uint8Array([1, 2]), '<script>[1,2]</script>'],
  ['{{a}}', 2n ** 64n, '18446744073709551616'],
  ['<% if a %>some<% else %>none<%/ if %>', new Set(), 'none'],
  ['<% if a %>some<% else %>none<%/ if %> {{a | length}}', new Map(), 'none 0'],
  ['<% each a as b %>{{b}};<%/ each %>{{a}} {{a | last}} {{a | length}}', new Set([1, 2]), '1;2;1, 2 2 2'],
  ['{{a | join "/"}}', [new Date(0), null, 1n], '1970-01-01T00:00:00.000Z//1'],
  ['{{a | sort}}', [-1n, 3n, -20n], '-20, -1, 3'],
  ['{{a | date "iso"}}', 86_400_000n, '1970-01-02'],
  ['{{a | where "tags" "x" | length}}', [{ tags: new Set(['x']) }, { tags: new Set() }], '1'],
  ['{{a.x == a.y}}', { x: new Map([[1, 2]]), y: new Map() }, 'false'],
  ['{{a.x == a.y}}', { x: [{ n: 1 }], y: [{ n: 2 }] }, 'false'],
  ['{{a.x == a.y}}', { x: new Date(1), y: new Date(2) }, 'false'],
  ['{{a == "x"}}', bare, 'false'],
])('%s gives the right value', (page, a, expected) => {
  expect(render(page, { a })).toBe(expected)
})

test.each([
  ['{{a | join}}', [{}], 'is an object'],
  ['{{a | sort | length}}', [{}, {}], 'is an object'],
  ['{{a | plain}}', {}, 'is an object'],
  ['{{a | date}}', bare, 'is an object'],
  ['{{a | date}}', 1e20, 'not a date'],
  ['{{"x" | truncate a}}', bare, 'is an object'],
  ['{{a | byYear | length}}', [{}], 'no date'],
  ['{{a | json}}', circle, 'circular'],
  ['<script>{{a}}</script>', { id: 2n ** 64n }, 'make it a string'],
  ['{{a | json}}', { forgotten: Promise.resolve() }, 'Promise'],
  ['{{a | json}}', new Map([[{}, 1]]), 'as a key'],
  ['{{a | json}}', new Map().keys(), 'Map Iterator'],
  ['{{a | json}}', () => {}, 'function'],
])('%s fails with its line', (page, a, message) => {
  expect(() => render(`\n${page}`, { a })).toThrow(new RegExp(`^page\\.html:2:\\d+: .*${message}`))
})
