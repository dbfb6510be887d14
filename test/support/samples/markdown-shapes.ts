/** The most that a stored post may hold. */
export const LIMIT = 200_000

/** Every option is on. */
export const DIALECT = {
  markdown: { math: true, autolinks: true, smartQuotes: true, wikilinks: true, definitions: true },
  lang: 'en',
}

/** `unit`, as often as fits between `before` and `after`. */
export function filled(unit, before = '', after = '', length = LIMIT) {
  return before + unit.repeat(Math.floor((length - before.length - after.length) / unit.length)) + after
}

function numbered(unit) {
  let text = ''
  for (let n = 0; text.length + unit(n).length <= LIMIT; n++) text += unit(n)
  return text
}

function nested(open, close, depth = Math.floor((LIMIT - 20) / (open.length + close.length)), inner = 'a') {
  return filled(`${open.repeat(depth)}${inner}${close.repeat(depth)}\n\n`)
}

export const fence = (language, code) => `\`\`\`${language}\n${code}\n\`\`\`\n`

export const PROSE = filled(
  `${'The weft goes over one thread and under the next, and the edge holds. '.repeat(6)}It is *plain* weave, as [the guide](https://example.com/guide) says.\n\n`,
)

const REPEATED = [
  ...[
    'a',
    ' ',
    '\n',
    '\t',
    '\r',
    '\0',
    '"',
    '&',
    '<',
    '茶',
    'ก a',
    '\\',
    '\\*',
    '&amp;',
    '&#1',
    'a\n',
    'a\n\n',
    'a  \n',
  ],
  ...['*', '*a', '*a* ', '**a** ', '*a _b ', 'a* ', '_*', '~~', '~~a~~ ', '`', '`a` ', '``a` ', '`` `'],
  ...[
    '[',
    ']',
    '[]',
    '[a]',
    '[a](',
    '[a](b)',
    '[a](<',
    '[a](b "',
    '[a](b (',
    '[](http://é.é)',
    '[a](#a)',
    '<a:b>',
    '<ab:c>',
    '<a@b.c>',
  ],
  ...[
    '![',
    '![]()',
    '![a](b)',
    '![a](http://b)',
    '![[]()',
    '[^',
    '^[',
    '^[a] ',
    '[a]: b\n',
    '[a]: b "\n',
    '[a\n',
  ],
  ...[
    '#',
    '# a\n',
    '#\n',
    '# a {#b}\n',
    'a\n=\n',
    '---\n',
    '```\n',
    '```js\na\n```\n',
    '```a\n```\n',
    '    a\n',
    '    a\n\nb\n\n',
  ],
  ...[
    '>',
    '> ',
    '>\n',
    '>a\n\n',
    '> a\nb\n',
    '> # a\nb\n',
    '- ',
    '-\n',
    '- a\n',
    '- a\n\n',
    '- a\n+ b\n',
    '1. ',
    '1. a\n',
    '> - ',
  ],
  ...[
    '|',
    'a|b\n',
    'a|b\n-|-\n\n',
    '-|-\n',
    '<a>',
    '<a ',
    '<a b="',
    '<a href="a">',
    '<img src="a">',
    '<div>\n\n',
    '<!--',
    'a<!--',
    'a<?',
    'a<script>',
    '<p a=\'"',
  ],
  ...['{', '{{ ', '{{ "', '{{ a', '{%', '{#', ':', ':::\n', 'import a', '{`'],
  ...[
    '- [x] a\n',
    '> [!NOTE]\n\n',
    '> [!NOTE] a\n',
    '<!--more-->',
    '<!--more-->\n',
    'a<!--more-->',
    '<!--more--> a\n',
    '**茶：**茶',
    '{ #',
    '{    ',
  ],
  ...[
    '~~~a title=b\n~~~\n',
    '~~~{1}\na\n~~~\n',
    `~~~${'title='.repeat(80)}\n~~~\n`,
    `~~~${'{1'.repeat(240)}\n~~~\n`,
    `~~~a:${'b'.repeat(490)}\n~~~\n`,
  ],
  ...[
    '$',
    '$$',
    '$a',
    '$ ',
    '$a$ ',
    '$1 ',
    '$$a$$\n',
    '$$\n',
    '$$a\n',
    '$$ a $',
    '$`',
    '$\\',
    '$^$ ',
    '$\\a$ ',
    '$a\\ref{b}$ ',
    '> $$\n',
    '- $$\n',
    '~~~math\na\n~~~\n',
  ],
  ...[
    'http://',
    'http://a.b ',
    'http://a.b/(',
    'www.',
    'www.a.bc ',
    'a@',
    'a@b.cd ',
    'a.',
    'a:',
    'mailto:',
    '://',
  ],
  ...["'", '"a" ', "'a ", '"*a*', "a'"],
  ...['[[', '[[a]]', '[[a#b|c]]', '![[a]]', '[[a', '[[a|', 'a\n: b\n', ': a\n', 'a\n\n: b\n\n', ': '],
]

const TEX_UNITS = [
  'a',
  '1',
  '+',
  "a'",
  'a^b',
  '\\,',
  '\\dots ',
  '\\text{a}',
  '\\ce{H2O}',
  '\\color{red}a',
  '\\not=',
  'é',
  '\\begin{matrix}a&b\\end{matrix}',
]
const TEX_NESTS = [
  ['{', '}'],
  ['\\frac{a}{', '}'],
  ['a^{', '}'],
  ['\\left(', '\\right)'],
  ['(', ')'],
  ['\\hat{', '}'],
  ['\\text{$', '$}'],
  ['\\mathbf{', '}'],
  ['\\operatorname{', '}'],
  ['\\overbrace{', '}^a'],
  ['\\begin{matrix}', '\\end{matrix}'],
]

/** Each makes a document at the limit that repeats or nests one construct. */
export const SHAPES = {
  ...Object.fromEntries(REPEATED.map((unit) => [`${JSON.stringify(unit)} repeated`, () => filled(unit)])),
  ...Object.fromEntries(
    [
      ['*', '*'],
      ['**a ', '**'],
      ['~~a ', '~~'],
      ['[', ']'],
      ['[', '](a)'],
      ['![', '](a)'],
      ['^[', ']'],
      ['[a](', ')'],
      ['> ', ''],
      ['- ', ''],
      ['[^a]: ', ''],
      ['<b>', '</b>'],
      ['<div>', '</div>'],
      ['<div>', '</a>'],
      ['<svg>', '</b>'],
      ['> [!TIP] ', ''],
      ['- [ ] ', ''],
      ['"a \'', '\' b"'],
      ['[[', ']]'],
    ].flatMap(([open, close]) =>
      [20, 90, undefined].map((depth) => [
        `${open}…${close} nested ${depth ? `${depth} deep` : 'throughout'}`,
        () => nested(open, close, depth),
      ]),
    ),
  ),
  ...Object.fromEntries(
    TEX_UNITS.flatMap((unit) => [
      [`TeX ${unit} in one formula`, () => filled(unit, '$$', '$$')],
      [`TeX ${unit} in many`, () => filled(`$$${unit.repeat(20)}$$\n`)],
    ]),
  ),
  ...Object.fromEntries(
    TEX_NESTS.flatMap(([open, close]) =>
      [20, 300].map((depth) => [
        `TeX ${open}…${close} nested ${depth} deep`,
        () => filled(`$$${open.repeat(depth)}a${close.repeat(depth)}$$\n`),
      ]),
    ),
  ),
  'a macro that doubles': () => filled('$\\def\\a#1{\\a{#1#1}}\\a{b}$ '),
  'a macro that repeats its argument': () => `$\\def\\a#1{${'#1'.repeat(20_000)}}\\a{${'b'.repeat(20_000)}}$`,
  'a long macro, used throughout': () => filled('$\\a$ ', `$\\gdef\\a{${'b'.repeat(5000)}}$ `),
  'a billion columns': () => filled('$$\\begin{alignat}{999999999}a\\end{alignat}$$\n'),
  'a long tag, referred to throughout': () =>
    filled('$\\ref{a}$ ', `$$a\\label{a}\\tag{${'b'.repeat(20_000)}}$$\n\n`),
  'a long chemical formula': () => filled('H2O + ', '$\\ce{', '}$'),
  'long chemical formulas': () => filled(`$\\ce{${'H2O + '.repeat(330)}}$ `),
  'a long address': () => filled('a.', 'http://'),
  'long addresses': () => filled(`http://${'a.'.repeat(900)}- `),
  'a long name before an at sign': () => filled('a', '', '@b.cd'),
  'every line marked': () => filled('a\n', '~~~js {1-999999}\n', '~~~\n'),
  'lines marked in a long comment': () => filled(`~~~js {1-99999}\n/*${'\n'.repeat(49_000)}*/\n~~~\n`),
  'a staircase of definitions': () => numbered((n) => `${'  '.repeat(n % 45)}: a\n`),
  'distinct wikilinks': () => numbered((n) => `[[${n}]]`),
  'a heading of spaces in braces': () => filled(' ', '# a {', 'b'),
  footnotes: () => numbered((n) => `[^${n}]\n\n[^${n}]: a\n\n`),
  'one footnote, used throughout': () => filled('[^a]', '[^a]: b\n\n'),
  'footnote labels left open': () => filled('[^', '[^a]: b\n\n'),
  references: () => numbered((n) => `[${n}]\n\n[${n}]: a\n\n`),
  'a long reference, used throughout': () => filled('[a] ', `[a]: /${'b'.repeat(100_000)}\n\n`),
  'a long title, used throughout': () => filled('[a] ', `[a]: b '${'"'.repeat(100_000)}'\n\n`),
  'a long image, used throughout': () => filled('![a]', `[a]: b '${'"'.repeat(1000)}'\n\n`),
  'a long label in many brackets': () => filled('a ', `[a]: b\n\n${'['.repeat(90)}`, ']'.repeat(90)),
  'a long text in many images': () => filled('a*', '!['.repeat(90), '](a)'.repeat(90)),
  'distinct images': () => numbered((n) => `![a](/media/${String(n).padStart(32, '0')}.png)`),
  'distinct unknown languages': () => numbered((n) => `~~~x${n}\n~~~\n`),
  'backticks of every length': () => numbered((n) => `${'`'.repeat(n)}a`),
  'a long heading': () => filled('a ', '# '),
  'headings that take the next id': () => numbered((n) => `# a\n# a-${n + 2}\n`),
  'a long tag': () => filled(' a="b"', '<div', '<'),
  'lazy lines in deep quotes': () => filled('a\n', '>'.repeat(90)),
  'lazy lines in deep lists': () => filled('a\n', '- '.repeat(45)),
  'blank lines in deep lists': () => filled('\n', `${'- '.repeat(45)}a`, 'b'),
  'a staircase of lists': () => numbered((n) => `${'  '.repeat(n % 45)}- a\n`),
  'tables of short rows': () => filled(`${'|a'.repeat(250)}\n${'|-'.repeat(250)}\n${'a\n'.repeat(250)}\n`),
  'a wide table': () => `${'|a'.repeat(49_000)}\n${'|-'.repeat(49_000)}\n`,
  'a long table': () => filled('| warp | weft | 12 |\n', '| a | b | c |\n|:-|:-:|-:|\n'),
}

/** What makes grammars read far ahead and fail: long runs, and things that are opened and never closed. */
export const CODE_UNITS = [
  ...[
    'a',
    'A',
    '1',
    ' ',
    '\n',
    ' \n',
    'a ',
    'a\n',
    'a.',
    'a-',
    'a,',
    'a:',
    'a::',
    'a=',
    'A<',
    'a(',
    'a[',
    'a b;',
    '$a',
    '@a ',
    '\\',
  ],
  ...[
    '"',
    '"\\',
    '\\"',
    "'a",
    '"""a',
    '`',
    '`${',
    '"#{',
    '"$(',
    '/* ',
    '(* ',
    '{- ',
    '/[',
    '/',
    '#',
    '<<A\n',
    '[[',
    '--[=[',
    'r#"',
  ],
  ...[
    '(',
    '()',
    '{',
    '{a}',
    '[',
    '<',
    '<a ',
    '<a>',
    '<a b={',
    '<!--',
    '<?',
    '<?a?>',
    '<style>',
    '*',
    '_a',
    '|',
    '- ',
    '> ',
    '%',
  ],
]

/** Blocks of `size` characters, in lines as long as may be highlighted. */
export function codeShape(language, unit, size = 49_000, length = LIMIT) {
  const line = `${filled(unit, '', '', Math.min(size, 1990))}\n`
  return filled(fence(language, line.repeat(Math.max(1, Math.floor(size / line.length)))), '', '', length)
}

/** A document from a short description: the name of a shape, or the arguments of `codeShape`. */
export function documentOf(shape) {
  return Array.isArray(shape) ? codeShape(...shape) : shape === 'prose' ? PROSE : SHAPES[shape]()
}
