import { cloudflareTest } from '@cloudflare/vitest-plugin'
import { defineConfig } from 'vitest/config'
import { CHROMIUM } from './test/support/programs.ts'

process.env.WRANGLER_SEND_METRICS = 'false'
process.env.CLOUDFLARE_CF_FETCH_ENABLED = 'false'

const timeouts = { testTimeout: 90_000, hookTimeout: 90_000 }

export default defineConfig({
  test: {
    maxWorkers: 2,
    globalSetup: 'test/support/compile.ts',
    projects: [
      {
        // These run in Node. The ones that need a whole site boot it in workerd through test/support/site.ts.
        test: {
          name: 'node',
          include: ['test/**/*.test.ts'],
          exclude: ['**/*.worker.test.ts', ...(CHROMIUM ? [] : ['test/browser/**'])],
          ...timeouts,
        },
      },
      {
        plugins: [
          cloudflareTest({
            miniflare: { compatibilityDate: '2026-12-01', d1Databases: ['DB'], r2Buckets: ['MEDIA'] },
          }),
        ],
        test: { name: 'workerd', include: ['test/**/*.worker.test.ts'], ...timeouts },
      },
    ],
  },
})
