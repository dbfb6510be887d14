import { postText } from './support/fixtures.js'
import { interleave, report, timed } from './support/measure.js'
import { peerSite } from './support/peers.js'

const CANDIDATES = {
  'markdown-exit': [
    'body',
    "const md = (await import('markdown-exit/core')).createMarkdownExit(); run = (text) => md.render(text)",
  ],
  'markdown-it': [
    'body',
    "const md = (await import('markdown-it')).default(); run = (text) => md.render(text)",
  ],
  marked: ['body', "run = (await import('marked')).marked"],
  Prism: [
    'code',
    "const prism = (await import('prismjs')).default; run = (text) => prism.highlight(text, prism.languages.js, 'js')",
  ],
  'highlight.js': [
    'code',
    `const hljs = (await import('highlight.js/lib/core')).default
    hljs.registerLanguage('js', (await import('highlight.js/lib/languages/javascript')).default)
    run = (text) => hljs.highlight(text, { language: 'js' })`,
  ],
  'js-yaml': ['yaml', "run = (await import('js-yaml')).load"],
  yaml: ['yaml', "run = (await import('yaml')).parse"],
}

/** Each library's share of 1,000 posts in a new process, its import included. */
export async function measure() {
  const parts = Array.from({ length: 1000 }, (_, n) => {
    const [, yaml, body] = postText(n).split('---\n')
    return { yaml, body, code: body.split('```')[1].slice(3) }
  })
  const root = peerSite('libraries', { 'parts.json': JSON.stringify(parts) })
  const runner =
    ([part, setup]) =>
    () => {
      const script = `const parts = JSON.parse(fs.readFileSync('parts.json')), start = performance.now(); let run
      ${setup}
      for (const each of parts) run(each.${part})
      console.log(String(performance.now() - start))`
      return Number(timed(root, process.execPath, '--input-type=module', '-e', script).stdout)
    }
  const samples = await interleave(
    5,
    Object.fromEntries(Object.entries(CANDIDATES).map(([name, candidate]) => [name, runner(candidate)])),
  )
  for (const [name, values] of Object.entries(samples)) report(name, values, ' ms')
}
