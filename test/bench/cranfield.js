// Ranking quality. CRANFIELD names a copy of github.com/oussbenk/cranfield-trec-dataset.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { readResults, searchPage } from '../support/search.ts'
import { selvedgeSite } from './support/measure.js'
import { deployedConfig, serveDirectly } from './support/worker.js'

function elements(xml, name) {
  return Array.from(xml.matchAll(new RegExp(`<${name}>(.*?)</${name}>`, 'gs')), ([, inner]) =>
    inner.replace(/\s+/g, ' ').trim(),
  )
}

const gainOf = (grades) =>
  grades.slice(0, 10).reduce((sum, grade, index) => sum + grade / Math.log2(index + 2), 0)

export async function measure() {
  if (!process.env.CRANFIELD)
    throw new Error('Set CRANFIELD to a copy of github.com/oussbenk/cranfield-trec-dataset.')
  const read = (name) => readFileSync(join(process.env.CRANFIELD, name), 'utf8')
  const pages = elements(read('cran.all.1400.xml'), 'doc').map((doc) => {
    const [[number], [title], [text]] = ['docno', 'title', 'text'].map((name) => elements(doc, name))
    return [
      `pages/${number}.md`,
      `---\ntitle: ${JSON.stringify(title)}\n---\n${text.replace(/[!-/:-@[-`{-~]/g, '\\$&')}`,
    ]
  })
  const judgments = read('cranqrel.trec.txt')
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number))
  const root = selvedgeSite({
    'partials/layout.html': '{{body}}',
    'pages/search.html': searchPage(),
    ...Object.fromEntries(pages),
  })
  const { url } = await serveDirectly(deployedConfig(root))

  const queries = elements(read('cran.qry.xml'), 'title')
  let sum = 0
  // The judgments number the queries by position, and not as the queries' own file does.
  for (const [index, query] of queries.entries()) {
    const judged = judgments.filter(([number]) => number === index + 1)
    const grades = new Map(judged.map(([, , document, grade]) => [`/${document}`, Math.max(0, grade)]))
    const { urls } = readResults(await (await fetch(`${url}/search?q=${encodeURIComponent(query)}`)).text())
    sum +=
      gainOf(urls.map((found) => grades.get(found) ?? 0)) / gainOf([...grades.values()].sort((a, b) => b - a))
  }
  console.log(
    `nDCG@10 over ${queries.length} queries and ${pages.length} pages: ${(sum / queries.length).toFixed(3)}`,
  )
}
