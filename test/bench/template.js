import assert from 'node:assert/strict'
import { join } from 'node:path'
import { SELVEDGE } from '../support/folder.ts'
import { CARDS, CARDS_HTML, card, PAGE_END, PAGE_START, SELVEDGE_CARDS } from './support/fixtures.js'
import { interleave, report, reportRatio, selvedgeSite, timed } from './support/measure.js'
import { peerSite } from './support/peers.js'

const RENDERS = 10_000

export async function measure() {
  const root = selvedgeSite({
    'partials/card.html': SELVEDGE_CARDS.card,
    'pages/index.html': `---\ncards: []\n---\n${SELVEDGE_CARDS.page}`,
  })
  timed(root, process.execPath, SELVEDGE, 'build')
  const [page] = (await import(join(root, '.selvedge/bundle.js'))).default.templates

  const peers = peerSite('engines', {
    'index.js': "export { Eta } from 'eta'\nexport { default as vento } from 'ventojs'",
  })
  const engines = await import(join(peers, 'index.js'))
  const eta = new engines.Eta()
  const etaPage = eta.compile(
    `${PAGE_START}<% for (const post of it.cards) { %>${card((key) => `<%= post.${key} %>`)}<% } %>${PAGE_END}`,
  )
  const vento = engines.vento({ autoescape: true })
  const ventoPage = vento.compile(
    `${PAGE_START}{{ for post of cards }}${card((key) => `{{ post.${key} }}`)}{{ /for }}${PAGE_END}`,
  )

  const data = { cards: CARDS }
  const renderers = {
    Selvedge: () => page({ names: data }, {}, {}),
    Eta: () => eta.render(etaPage, data),
    Vento: async () => (await ventoPage(data)).content,
  }
  const timer = (render) => async () => {
    assert.equal(await render(), CARDS_HTML)
    const start = performance.now()
    // Measuring the bytes flattens the string, so nobody gains by leaving that for later.
    for (let count = 0; count < RENDERS; count++) Buffer.byteLength(await render())
    return ((performance.now() - start) / RENDERS) * 1000
  }
  const samples = await interleave(
    9,
    Object.fromEntries(Object.entries(renderers).map(([name, render]) => [name, timer(render)])),
  )
  for (const [name, values] of Object.entries(samples)) report(name, values, ' µs')
  for (const name of ['Eta', 'Vento']) reportRatio(`speed against ${name}`, samples[name], samples.Selvedge)
}
