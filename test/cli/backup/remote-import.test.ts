import { existsSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { oldAndNew } from '../import/support.ts'
import { exportOf } from '../import/wordpress-export.ts'
import { useAsAccount } from './account.ts'
import { emptyStorages } from './support.ts'

const comment = (id, text, approved, parent = 0) => `<wp:comment>
<wp:comment_id>${id}</wp:comment_id><wp:comment_parent>${parent}</wp:comment_parent>
<wp:comment_author>Reader ${id}</wp:comment_author><wp:comment_date_gmt>2020-03-02 10:00:00</wp:comment_date_gmt>
<wp:comment_content>${text}</wp:comment_content><wp:comment_approved>${approved}</wp:comment_approved>
</wp:comment>`

test("import --remote stores WordPress's comments in a stand-in for an account, once", async () => {
  const more = comment(1, 'Good thé.', 1) + comment(2, 'A reply.', 1, 1) + comment(3, 'Buy pills.', 'spam')
  const xml = exportOf('https://old.example', [
    { post_id: 1, title: 'Tea', path: '/tea/', content: 'Text.', more },
  ])
  const { root, read, move } = oldAndNew({ 'export.xml': xml })
  // Without an id, wrangler would ask Cloudflare for it.
  const config = read('wrangler.toml').replace('binding = "DB"', '$&\ndatabase_id = "the-id"')
  expect(config).toContain('the-id')
  writeFileSync(join(root, 'wrangler.toml'), config)
  const [account] = await emptyStorages(1)
  const sessions = await useAsAccount(account, root)

  for (let run = 0; run < 2; run++) {
    const { stdout, stderr } = await move('export.xml', '--remote')
    expect(stdout, stderr).toContain('The deployed site has 2 approved comments.')
  }
  const { results } = await account.DB.prepare('SELECT * FROM selvedge_comments ORDER BY id').all()
  expect(results).toMatchObject([
    { name: 'Reader 1', text: 'Good thé.', status: 'approved', reply_to: null },
    { name: 'Reader 2', text: 'A reply.', status: 'approved', reply_to: results[0].id },
  ])
  expect(sessions).toEqual([['DB'], ['DB']])
  expect(existsSync(join(root, '.wrangler/state'))).toBe(false)
})
