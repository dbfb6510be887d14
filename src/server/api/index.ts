import { Hono } from 'hono'
import type { SiteEnv } from '../env.ts'
import { requireAuth } from '../middleware/require-auth.ts'
import { mediaRoutes } from './media.ts'
import { openApiDocument } from './openapi.ts'
import { postRoutes } from './posts.ts'

export const api = new Hono<SiteEnv>()
  // It is the same on every site, and a client reads it to learn how to log in.
  .get('/openapi.json', (c) => c.json(openApiDocument(new URL(c.req.url).origin)))
  .use(requireAuth())
  .route('/posts', postRoutes)
  .route('/media', mediaRoutes)
