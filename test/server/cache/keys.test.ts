import { expect, test } from 'vitest'
import { clientOf, instrumentedWorker } from '../../support/instrumented.ts'
import { startSite } from '../../support/site.ts'

// Miniflare has no zone, so the rule is put in front of its Cache API.
const IGNORE_QUERY_STRINGS = `for (const method of probe.hasRule ? [] : ['match', 'put']) {
  const real = Cache.prototype[method]
  Cache.prototype[method] = function (key, ...rest) { return real.call(this, key.split('?')[0], ...rest) }
}
probe.hasRule = true`

test("a cache rule that ignores query strings does not merge a loader's inputs", async () => {
  const site = await startSite({
    'src/worker.ts': instrumentedWorker(`${IGNORE_QUERY_STRINGS}
      app.use((c, next) => (c.set('plan', c.req.query('plan')), next()))`),
    'pages/plan.html': '{{plan}}',
    'pages/plan.data.ts': `export default {
      maxAge: 1000,
      vary: { plan: ['free', 'paid'] },
      load: ({ vary }) => vary,
    }`,
  })
  const client = clientOf(site.fetch)
  const seen = []
  for (const plan of ['paid', 'free', 'paid']) {
    seen.push(await client.see(`/plan?plan=${plan}`))
    await client.settle()
    await client.probe({ newIsolate: true })
  }
  expect(seen).toEqual(['MISS paid', 'MISS free', 'HIT paid'])
})
