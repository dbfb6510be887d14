import { execFileSync } from 'node:child_process'
import { readFileSync, rmSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { runInNewContext } from 'node:vm'
import sharp from 'sharp'
import { describe, expect, test } from 'vitest'
import { collectAssets } from '../../../src/compiler/assets/index.ts'
import type { BuildContext } from '../../../src/compiler/context.ts'
import { writeAssets } from '../../../src/compiler/write/assets.ts'
import { type Folder, GPS, holdsGps, messagesOf, photo, siteFolder } from '../../support/samples/images.ts'

async function collect(folder: Folder, mode?: BuildContext['mode']) {
  const context = folder.context(mode)
  const assets = await collectAssets(context)
  const bytes = (url = ''): Buffer => {
    const file = assets.files.find(({ path }) => path === decodeURIComponent(url))
    if (!file) throw new Error(`Nothing is served at ${url}. ${messagesOf(context)}`)
    return 'copyOf' in file ? readFileSync(file.copyOf) : Buffer.from(file.contents)
  }
  const linked = (path: string): string => bytes(assets.urls.get(path)).toString()
  return { ...assets, context, bytes, linked, messages: messagesOf(context) }
}

describe('files', () => {
  test('a static file has a digested name in production and its plain one in development', async () => {
    const folder = siteFolder({ 'public/static/a b/cafe\u0301 #1.txt': 'one', 'public/robots.txt': 'root' })
    const built = await collect(folder)
    const path = '/static/a b/café #1.txt'
    expect(built.urls.get(path)).toMatch(/^\/static\/a%20b\/caf%C3%A9%20%231\.v-[\da-f]{16}\.txt$/)
    expect(built.linked(path)).toBe('one')
    expect(built.rootFiles).toEqual(['/robots.txt'])
    expect((await collect(folder, 'development')).urls.get(path)).toBe('/static/a%20b/caf%C3%A9%20%231.txt')
  })

  test('dotfiles and litter stay private, except .well-known', async () => {
    const names = ['.env', 'static/.DS_Store', '.git/config', 'static/a.css~', '.well-known/security.txt']
    const { files } = await collect(
      siteFolder(Object.fromEntries(names.map((name) => [`public/${name}`, 'x']))),
    )
    expect(files.map(({ path }) => path)).toEqual(['/.well-known/security.txt', '/_headers'])
  })

  test.each([
    ['public/_selvedge/a.txt', 'is reserved'],
    ['public/static/notes.v-2.pdf', 'marks a digested name'],
    ['public/.assetsignore', 'is not read'],
    ['public/static/app.scss', 'Sass is not installed'],
  ])('%s is refused', async (file, cause) => {
    expect((await collect(siteFolder({ [file]: '' }))).messages).toMatch(
      new RegExp(`^${file}: error: .*${cause}`),
    )
  })

  test('stylesheets and other files have separate fingerprints', async () => {
    const folder = siteFolder({ 'public/static/a.css': 'a{top:0}', 'public/b.txt': '1' })
    const first = await collect(folder, 'development')
    folder.write({ 'public/static/a.css': 'a{top:1px}' })
    const second = await collect(folder, 'development')
    folder.write({ 'public/b.txt': '22' })
    const third = await collect(folder, 'development')
    expect([second.styles === first.styles, second.others === first.others]).toEqual([false, true])
    expect([third.styles === second.styles, third.others === second.others]).toEqual([true, false])
  })

  test.each(['jpeg', 'png', 'webp', 'avif'] as const)(
    'a %s original loses only its position',
    async (format) => {
      const xmp = `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="r"><rdf:Description xmlns:exif="e" exif:GPSLatitude="51,30.2N"><exif:GPSLongitude>0,7.6W</exif:GPSLongitude></rdf:Description></rdf:RDF></x:xmpmeta>`
      const source = await photo(96, 48)
        .withExif({ ...GPS, IFD0: { Copyright: 'Kept' } })
        .withXmp(xmp)
        .toFormat(format)
        .toBuffer()
      const folder = siteFolder({ [`public/static/a.${format}`]: source })
      await collect(folder)
      const published = (await collect(folder)).bytes(`/static/a.${format}`)
      const metadata = await sharp(published).metadata()
      expect([holdsGps(source), holdsGps(published)]).toEqual([true, false])
      expect(String(metadata.xmp)).not.toMatch(/51,30|7\.6W/)
      expect(String(metadata.exif)).toContain('Kept')
      expect((await sharp(published).raw().toBuffer()).equals(await sharp(source).raw().toBuffer())).toBe(
        true,
      )
      expect(readFileSync(join(folder.root, `public/static/a.${format}`)).equals(source)).toBe(true)
    },
  )
})

describe('stylesheets', () => {
  test('imports are inlined and every kind of url() is digested', async () => {
    const { linked, urls, messages } = await collect(
      siteFolder({
        'public/static/css/app.css': `@import "parts/type.css";
          :root { --dots: url(../dot%20s.png) }
          a { background: image-set("../dot s.png" 1x); mask: url(/static/i.svg#a); filter: url(#blur) }
          b { background: url(data:image/gif;base64,R0lG), url(https://example.org/a.png), url(../../root.png) }`,
        'public/static/css/parts/type.css': '@font-face { font-family: A; src: url(a.woff2?#iefix) }',
        'public/static/css/parts/a.woff2': 'font',
        'public/static/dot s.png': 'dots',
        'public/static/i.svg': '<svg/>',
        'public/root.png': 'root',
      }),
    )
    const dots = urls.get('/static/dot s.png')
    expect(messages).toBe('')
    for (const expected of [
      `src:url("${urls.get('/static/css/parts/a.woff2')}?#iefix")`,
      `--dots: url("${dots}")`,
      `image-set(url("${dots}") 1x)`,
      `mask:url("${urls.get('/static/i.svg')}#a")`,
      'filter:url(#blur)',
      'url(data:image/gif;base64,R0lG),url(https://example.org/a.png),url("/root.png")',
    ]) {
      expect(linked('/static/css/app.css')).toContain(expected)
    }
  })

  test('a change to an import or to a font gives a new URL', async () => {
    const folder = siteFolder({
      'public/static/app.css': '@import "b.css";',
      'public/static/b.css': 'a{background:url(f.woff2)}',
      'public/static/f.woff2': '1',
    })
    const seen = new Set<string | undefined>()
    for (const change of [{}, {}, { 'public/static/f.woff2': '22' }, { 'public/static/b.css': 'a{top:0}' }]) {
      folder.write(change)
      seen.add((await collect(folder)).urls.get('/static/app.css'))
    }
    expect(seen.size).toBe(3)
  })

  test('what browsers accept in older libraries is kept working', async () => {
    const remote = '@import url("https://fonts.example/css2?family=A:wght@400;700");'
    const { linked } = await collect(
      siteFolder({
        'public/static/app.css': '@import "old.css"; @import "fonts.css";',
        'public/static/old.css': 'a{color:red;*zoom:1;content:"*x:y;"} *:hover{top:0}',
        'public/static/fonts.css': `/* @import "//no.example"; */${remote}`,
      }),
    )
    expect(linked('/static/app.css')).toBe(
      '@import"https://fonts.example/css2?family=A:wght@400;700";a{color:red;*zoom:1;content:"*x:y;"}*:hover{top:0}',
    )
  })

  test("a package's stylesheet brings its fonts", async () => {
    const { linked, bytes } = await collect(
      siteFolder({
        'public/static/app.css': '@import "a-font";',
        'node_modules/a-font/package.json': '{"main":"index.css"}',
        'node_modules/a-font/index.css': '@font-face{src:url(./files/a.woff2)}',
        'node_modules/a-font/files/a.woff2': 'glyphs',
      }),
    )
    expect(bytes(/url\("(.*?)"/.exec(linked('/static/app.css'))?.[1]).toString()).toBe('glyphs')
  })

  test.each([
    ['a{top:0}\nb{color red}', /^public\/static\/a.css:2:\d+: error: Expected ":"/],
    ['\n@import "gone.css";', /^public\/static\/a.css:2:9: error: There is no stylesheet "gone.css"/],
    ['\na{background:url(dto.png)}', /^public\/static\/a.css:2:\d+: warning: url\(dto.png\).*"dot.png"/s],
    [Buffer.from('a{content:"é"}', 'latin1'), /^public\/static\/a.css:1:12: error: .*not valid UTF-8/],
  ])('a mistake is placed, in every build: %s', async (css, expected) => {
    const folder = siteFolder({ 'public/static/a.css': css, 'public/static/dot.png': '' })
    expect((await collect(folder)).messages).toMatch(expected)
    expect((await collect(folder)).messages).toMatch(expected)
  })

  test('UTF-16 and CRLF give the same stylesheet', async () => {
    const { linked } = await collect(
      siteFolder({ 'public/static/a.css': Buffer.from('\ufeffa {\r\n content: "é" }', 'utf16le') }),
    )
    expect(linked('/static/a.css')).toBe('a{content:"é"}')
  })

  test('app.scss answers to app.css and follows its partials', async () => {
    const folder = siteFolder({
      'public/static/app.scss': '@use "theme"; a { b { color: theme.$ink } }',
      'public/static/_theme.scss': '$ink: red;',
    })
    folder.install('sass-embedded')
    const built = await collect(folder)
    expect([...built.urls.keys()]).toEqual(['/static/app.css'])
    expect(built.linked('/static/app.css')).toBe('a b{color:red}')
    folder.write({ 'public/static/_theme.scss': '\n$ink: $nothing;' })
    expect((await collect(folder)).messages).toMatch(
      /^public\/static\/_theme.scss:2:7: error: Undefined variable/,
    )
  })
})

describe('scripts', () => {
  test('a classic script keeps its globals, whatever package.json and tsconfig.json say', async () => {
    const { linked } = await collect(
      siteFolder({
        'package.json': '{"type":"module"}',
        'tsconfig.json': '{"compilerOptions":{"strict":true}}',
        'public/static/old.js': `function greet(name) { return name }  implied = 2; this.viaThis = 3
          if (typeof module === 'object') module.exports = require('absent')`,
      }),
    )
    const globals = {}
    runInNewContext(linked('/static/old.js'), globals)
    expect(globals).toEqual({ greet: expect.anything(), implied: 2, viaThis: 3 })
    expect(linked('/static/old.js')).not.toContain('name')
  })

  test('modules run from digested files alone, and one that they share runs once', async () => {
    const folder = siteFolder({
      'public/static/js/a.js': `import { next } from './lib/count.js'; import pad from 'pad'
        export const start = 'a'; console.log(pad(next()))
        globalThis.later = () => import('./lazy.js')`,
      'public/static/js/b.mjs': `import { next, data } from '/static/js/lib/count.js'; console.log(next(), data)`,
      'public/static/js/lazy.js': `import { start } from './a.js'; console.log('lazy', start)`,
      'public/static/js/lib/count.js': `let n = 0; export const next = () => ++n
        export const data = new URL('./d.wasm', import.meta.url).pathname`,
      'node_modules/pad/index.js': 'module.exports = (n) => "0" + n',
    })
    const { files, urls, context, messages } = await collect(folder)
    expect(messages).toBe('')
    writeAssets(
      context,
      files.filter(({ contentAddressed }) => contentAddressed),
    )
    const load = (path: string): string => `await import('./.selvedge/assets${urls.get(path)}');`
    folder.write({
      'package.json': '{"type":"module"}',
      'run.js': `${load('/static/js/a.js')}${load('/static/js/b.mjs')}await later()`,
    })
    const output = execFileSync(process.execPath, ['run.js'], { cwd: folder.root, env: {}, encoding: 'utf8' })
    expect(output).toBe('01\n2 /static/js/lib/d.wasm\nlazy a\n')
  })

  test('a site reached through a link keeps its scripts', async () => {
    const folder = siteFolder({ 'real/public/static/a.js': 'alert(1)' })
    const root = join(folder.root, 'link')
    symlinkSync(join(folder.root, 'real'), root, 'junction')
    const { linked } = await collect({ ...folder, context: () => ({ ...folder.context(), root }) })
    expect(linked('/static/a.js')).toBe('alert(1);\n')
  })

  test('a change to an imported module gives a new URL, and its removal an error', async () => {
    const folder = siteFolder({ 'public/static/a.js': 'import "./b.js"', 'public/static/b.js': 'alert(1)' })
    const before = await collect(folder)
    folder.write({ 'public/static/b.js': 'alert(22)' })
    expect((await collect(folder)).urls.get('/static/a.js')).not.toBe(before.urls.get('/static/a.js'))
    rmSync(join(folder.root, 'public/static/b.js'))
    expect((await collect(folder)).messages).toMatch(/^public\/static\/a.js:1:8: error: Could not resolve/)
  })

  test.each([
    ['"é";\nlet é = = 1', /^public\/static\/a.js:2:9: error: Unexpected "="/],
    ['import "./a.css"', /^public\/static\/a.js:1:8: error: A script cannot import a stylesheet/],
    ['import "lit"; import "https://example.org/a.js"', /^public\/static\/a.js:1:8: warning: .*import map/],
  ])('a mistake is placed, in every build: %s', async (script, expected) => {
    const folder = siteFolder({ 'public/static/a.js': script })
    expect((await collect(folder)).messages).toMatch(expected)
    expect((await collect(folder)).messages).toMatch(expected)
  })
})

describe('_headers and _redirects', () => {
  test('redirects go to the Worker, except under /static', async () => {
    const { redirects, bytes, messages } = await collect(
      siteFolder({
        'public/_redirects': `\ufeff# moved\r\n/old/\t/new#top  301! # why\r\n  /caf%C3%A9 https://example.org/\r\n/static/v1/* /static/:splat 308`,
      }),
    )
    expect(messages).toBe('')
    expect(redirects).toMatchObject([
      { from: '/old', to: '/new#top', status: 301 },
      { from: '/café', to: 'https://example.org/', status: 302 },
    ])
    expect(bytes('/_redirects').toString()).toBe('/static/v1/* /static/:splat 308\n')
  })

  test.each([
    ['_redirects', '/app /index.html 200', /error: A 200 line.*app\.get/s],
    ['_redirects', '/a /b 404', /error: "404" is not a redirect status/],
    ['_redirects', '/a?x=1 /b', /error: .*host or a query/],
    ['_redirects', '/a //example.org', /error: .*not a place/],
    ['_redirects', '/a', /error: A redirect is two or three words/],
    ['_headers', '/about\n  X-A: 1', /warning: This rule matches no file.*app\.use/s],
    ['_headers', '/*\n  X-A: 1', /warning: .*but no page.*app\.use/s],
    ['_headers', 'X-A: 1', /error: A path has to come before/],
    ['_headers', '/*/a/*\n  X-A: 1', /error: .*one "\*"/],
  ])('%s answers %j with a message', async (name, text, expected) => {
    const { messages } = await collect(siteFolder({ [`public/${name}`]: `\n${text}`, 'public/a.txt': '' }))
    expect(messages).toContain(`public/${name}:2:1: `)
    expect(messages).toMatch(expected)
  })

  test('the rules stay two for any number of files, and too many of the author’s are refused', async () => {
    const names = Array.from({ length: 120 }, (_, index) => `${index}.txt`)
    const folder = siteFolder(Object.fromEntries(names.map((name) => [`public/static/${name}`, name])))
    expect((await collect(folder)).bytes('/_headers').toString().match(/^\//gm)).toHaveLength(2)
    folder.write({ 'public/_headers': names.map((name) => `/static/${name}\n  X-A: 1\n`).join('') })
    expect((await collect(folder)).messages).toMatch(/^public\/_headers: error: .*Cloudflare takes 100/)
  })
})
