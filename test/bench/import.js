// The memory and time that a large WordPress export takes.
import { spawnSync } from 'node:child_process'
import { appendFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { exportOf, item } from '../cli/import/wordpress-export.ts'
import { createSiteFolder, SELVEDGE } from '../support/folder.ts'

const ORIGIN = 'https://tea.example'
const POSTS = 20_000
const PARAGRAPH = `${'Water is warmed, and the leaves unfold in their own time — slowly. '.repeat(7)}<a href="/">Home</a> is <b>near</b>.\n\n`

export function measure() {
  const root = createSiteFolder({}, { starter: true })
  const file = join(root, 'export.xml')
  const [head, tail] = exportOf(ORIGIN, []).split(/(?=<\/channel>)/)
  writeFileSync(file, head)
  for (let id = 1; id <= POSTS; id++) {
    const content = `<img src="${ORIGIN}/wp-content/uploads/${id}.jpg">\n\n${PARAGRAPH.repeat(19)}`
    const more = `<category domain="post_tag" nicename="t${id % 300}">T${id % 300}</category>`
    appendFileSync(
      file,
      item(ORIGIN, { post_id: id, title: `Post ${id}`, path: `/2020/03/post-${id}/`, content, more }),
    )
  }
  appendFileSync(file, tail)

  const probe =
    'data:text/javascript,process.on("exit",()=>console.log(JSON.stringify(process.resourceUsage())))'
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ['--import', probe, SELVEDGE, 'import', file],
    { cwd: root, encoding: 'utf8' },
  )
  if (status !== 0) throw new Error(stderr)
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(stdout.trim().split('\n').at(-1))
  const megabytes = (bytes) => Math.round(bytes / 1e6)
  console.log(stdout.split('\n')[0])
  console.log(
    `${megabytes(statSync(file).size)} MB: ${megabytes(maxRSS * 1024)} MB at the peak, ${Math.round((userCPUTime + systemCPUTime) / 1e6)} s of CPU`,
  )
  rmSync(root, { recursive: true })
}
