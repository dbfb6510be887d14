import { expect, test } from 'vitest'
import { startSite } from '../../support/site.ts'

const IMMUTABLE = 'public, max-age=31536000, immutable'

const site = await startSite({
  'pages/index.html': '{{+ /static/css/app.css}} {{+ "/static/é (1) & more.txt"}} {{+ /static/LICENSE}}',
  'public/static/css/app.css': 'a { top: 0 }',
  'public/static/é (1) & more.txt': 'text',
  'public/static/LICENSE': 'licence',
  'public/.well-known/app-links': '{}',
  'public/.env': 'private',
  'public/_redirects': '/old /  301\n/static/v1/* /static/:splat 308',
  'public/_headers': `/static/*
  Cache-Control: max-age=60
  X-Content-Type-Options: nosniff
/static/css/app.css
  Cache-Control: max-age=5
  X-Named: yes
/.well-known/app-links
  Content-Type: application/json`,
})
const digested: string[] = (await site.text('/')).split(' ')

async function headersOf(path = ''): Promise<Record<string, string>> {
  const response = await site.fetch(path, { method: 'HEAD' })
  expect(response.status, path).toBe(200)
  return Object.fromEntries(response.headers)
}

test('a digested file is immutable, whatever its name, and is served without the Worker', async () => {
  expect(digested).toHaveLength(3)
  for (const url of digested) {
    const headers = await headersOf(url)
    expect(headers['cache-control']).toBe(IMMUTABLE)
    expect(headers['x-content-type-options']).toBe('nosniff')
    expect(headers['x-request-id']).toBeUndefined()
  }
})

test("the author's headers apply, and the narrower lifetime wins", async () => {
  expect(await headersOf('/static/LICENSE')).toMatchObject({ 'cache-control': 'max-age=60' })
  expect(await headersOf('/static/css/app.css')).toMatchObject({
    'cache-control': 'max-age=5',
    'x-named': 'yes',
  })
  expect(await headersOf(digested[0])).toMatchObject({ 'x-named': 'yes' })
  expect(await headersOf('/.well-known/app-links')).toMatchObject({ 'content-type': 'application/json' })
})

test.each([
  ['/old', 301, '/'],
  ['/static/v1/css/app.css', 308, '/static/css/app.css'],
])("the author's redirect of %s is served", async (path, status, location) => {
  const response = await site.fetch(path)
  expect([response.status, response.headers.get('Location')]).toEqual([status, location])
})

test.each(['/.env', '/_headers', '/_redirects', '/static/gone.v-0123456789abcdef.css'])(
  '%s is not found, and a browser will ask again',
  async (path) => {
    const response = await site.fetch(path)
    expect(response.status).toBe(404)
    expect(response.headers.get('Cache-Control') ?? '').not.toContain('immutable')
  },
)

test('digested files are still immutable when they outnumber the rules allowed', async () => {
  const many = Array.from({ length: 150 }, (_, index) => [`public/static/many/${index}.txt`, String(index)])
  await site.deploy(Object.fromEntries(many))
  for (const url of digested) expect(await headersOf(url)).toMatchObject({ 'cache-control': IMMUTABLE })
  expect(await headersOf('/static/many/149.txt')).toMatchObject({ 'cache-control': 'max-age=60' })
})
