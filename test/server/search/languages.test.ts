import { expect, test } from 'vitest'
import { apiOf, PASSWORD } from '../../support/instrumented.ts'
import { searcherOf, searchPage } from '../../support/search.ts'
import { startSite } from '../../support/site.ts'

test.each(['production', 'development'])(
  'each language has its own stemmer, results and pages, in %s',
  async (mode) => {
    const site = await startSite(
      {
        'site.yaml': 'lang: en\nlanguages: [en, fr, ja]',
        'partials/layout.html': '{{body}}',
        'pages/search.html': searchPage(1),
        'pages/horse.md': 'Stallions, or a cheval.',
        'pages/horse.fr.md': 'Un cheval.',
        'pages/horse.ja.md': '白い馬が走る。',
      },
      { mode, vars: { ADMIN_PASSWORD: PASSWORD } },
    )
    const api = apiOf(site.fetch)
    await api('POST', '/api/posts', { title: 'Chevaux', content: 'Des chevaux.', lang: 'fr' })
    const [en, fr, ja] = ['', '/fr', '/ja'].map((prefix) => searcherOf(site, `${prefix}/search`))

    expect(await en('cheval')).toMatchObject({ total: 1, urls: ['/horse'] })
    expect(await fr('cheval')).toMatchObject({
      total: 2,
      urls: ['/fr/blog/chevaux'],
      next: '/fr/search?q=cheval&amp;page=2',
    })
    expect(await fr('chevaux', 2)).toMatchObject({
      urls: ['/fr/horse'],
      snippets: ['Un <mark>cheval</mark>.'],
    })
    expect([(await fr('stallions')).total, (await ja('馬')).urls]).toEqual([0, ['/ja/horse']])
    expect((await api('GET', '/api/posts?q=cheval')).body.posts).toMatchObject([{ title: 'Chevaux' }])
  },
)
