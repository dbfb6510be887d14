import { Hono } from 'hono'
import { asRefusal } from '../api/context.ts'
import { authenticate } from '../auth/authenticate.ts'
import { refuseCrossSite } from '../auth/cross-site.ts'
import { endSession, hasSessionCookie, sessionIdentity } from '../auth/session.ts'
import { cacheRoutes } from './cache-status.ts'
import { editorRoutes, showEditor } from './editor.ts'
import { readForm } from './form.ts'
import { loginRoutes, requireLogin } from './login.ts'
import { mediaRoutes } from './media.ts'
import { tokenRoutes } from './tokens.ts'
import { typedIn } from './typed-fields.ts'
import { type AdminEnv, redirectWith, show, wantsHtml } from './view.ts'

export const admin = new Hono<AdminEnv>()
  .use(async (c, next) => {
    refuseCrossSite(c, hasSessionCookie(c))
    if (c.req.path === '/admin/') return c.redirect('/admin')
    try {
      if (c.req.path !== '/admin/login')
        c.set('identity', (await sessionIdentity(c)) ?? (await authenticate(c, ['basic'])))
    } finally {
      // An author whose login has ended, or cannot be checked, still gets their text back.
      c.set('form', await readForm(c.req.raw, c.get('identity') !== undefined))
    }
    return next()
  })
  .route('/login', loginRoutes)
  .use(requireLogin)
  .post('/logout', async (c) => {
    await endSession(c)
    return redirectWith(c, 'loggedOut', '/admin/login')
  })
  .route('/', editorRoutes)
  .route('/media', mediaRoutes)
  .route('/tokens', tokenRoutes)
  .route('/cache', cacheRoutes)
  .onError((error, c) => {
    const refusal = asRefusal(error, c)
    const typed = typedIn(c.get('form'))
    if (typed) return showEditor(c, typed, {}, refusal)
    return wantsHtml(c) ? show(c, 'error', {}, refusal) : refusal.getResponse()
  })
