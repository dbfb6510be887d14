import { type Browser, chromium } from 'playwright-core'
import { CHROMIUM } from './programs.ts'

export const launchBrowser = (): Promise<Browser> =>
  chromium.launch({ executablePath: CHROMIUM, args: ['--disable-gpu', '--disable-quic'] })
