import { SELVEDGE } from '../support/folder.ts'
import { interleave, report, selvedgeSite, startServer, timed, waitForText } from './support/measure.js'
import { peer } from './support/peers.js'

/** Lighthouse's default, a slow phone, on the starter under `selvedge preview`. It finds Chrome by CHROME_PATH or on PATH. */
export async function measure() {
  const root = selvedgeSite({}, { starter: true })
  const { url } = await startServer(root, SELVEDGE, 'preview', '--inspector-port', '0')
  await waitForText(url, 'Recent posts')
  const flags = `--headless --disable-gpu --disable-quic --disable-background-networking${process.getuid() === 0 ? ' --no-sandbox' : ''}`
  const audit = (path) => () => {
    const command = [
      `${peer('lighthouse')}/node_modules/.bin/lighthouse`,
      url + path,
      '--output=json',
      '--quiet',
      '--no-enable-error-reporting',
      `--chrome-flags=${flags}`,
    ]
    return JSON.parse(timed(root, process.execPath, ...command).stdout).categories
  }
  const samples = await interleave(3, { home: audit('/'), post: audit('/blog/photos-and-code') })
  for (const [page, runs] of Object.entries(samples)) {
    for (const category of ['performance', 'accessibility', 'best-practices', 'seo'])
      report(
        `${page}, ${category}`,
        runs.map((run) => run[category].score * 100),
      )
  }
}
