import type { Page } from 'playwright-core'

/** Every computed value on the page that is not the same under both stylesheets. */
export async function styleDifferences(page: Page, first: string, second: string): Promise<string[]> {
  return page.evaluate(
    async (urls) => {
      const computedUnder = async (href) => {
        const link = Object.assign(document.createElement('link'), { rel: 'stylesheet', href })
        await new Promise((onload, onerror) => document.head.append(Object.assign(link, { onload, onerror })))
        const body = document.body.cloneNode(true)
        // New elements start no transitions.
        document.body.replaceWith(body)
        for (const animation of document.getAnimations()) {
          if (animation.timeline !== document.timeline) continue
          animation.pause()
          animation.currentTime = 250
        }
        // Scroll timelines move only with a frame.
        await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)))
        const values = new Map()
        for (const [index, element] of [body, ...body.querySelectorAll('*')].entries()) {
          const name = `${index} ${element.localName} in .${element.closest('[class]')?.className}`
          for (const pseudo of ['', '::before', '::after', '::marker']) {
            const style = getComputedStyle(element, pseudo)
            if (pseudo && style.content === 'none') continue
            if (pseudo === '::marker' && getComputedStyle(element).display !== 'list-item') continue
            for (const property of style) {
              if (property.startsWith('--')) continue
              const value = style.getPropertyValue(property).replace(/\.v-\w+|\/(source|static)(?=\/)/g, '')
              values.set(`${name}${pseudo} ${property}`, value)
            }
          }
        }
        link.remove()
        return values
      }
      const [a, b] = [await computedUnder(urls[0]), await computedUnder(urls[1])]
      return [...new Set([...a.keys(), ...b.keys()])]
        .filter((key) => a.get(key) !== b.get(key))
        .map((key) => `${key}: ${a.get(key)} became ${b.get(key)}`)
    },
    [first, second],
  )
}
