import { Hono } from 'hono'
import { createToken } from '../auth/tokens.ts'
import { requireDatabase } from '../http/problem.ts'
import { readJson, validate } from '../http/request-body.ts'
import { MAX_JSON_BYTES, TokenName } from '../publishing/input.ts'
import { deleteToken, listTokens } from '../store/credentials.ts'
import { isForm } from './form.ts'
import { type AdminEnv, redirectWith, show } from './view.ts'

export const tokenRoutes = new Hono<AdminEnv>()
  .get('/', async (c) => show(c, 'tokens', { tokens: await listTokens(requireDatabase(c.env)) }))
  .post('/', async (c) => {
    const db = requireDatabase(c.env)
    const { name } = await validate(
      TokenName,
      isForm(c.req.raw) ? c.get('form').fields : await readJson(c.req.raw, MAX_JSON_BYTES),
    )
    const { id, token } = await createToken(db, name)
    // No redirect, so the token is in this one response and nowhere else.
    return isForm(c.req.raw)
      ? show(c, 'tokens', { tokens: await listTokens(db), created: token })
      : c.json({ id, name, token }, 201)
  })
  .delete('/:id', async (c) => {
    await deleteToken(requireDatabase(c.env), c.req.param('id'))
    return isForm(c.req.raw) ? redirectWith(c, 'revoked', '/admin/tokens') : c.body(null, 204)
  })
