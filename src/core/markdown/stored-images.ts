import { type Picture, type PictureAttributes, pictureHtml } from '../html/picture.ts'

// A stored post may show an image of the site's files, whose variants a later deploy can change. So its HTML
// keeps a comment in that place, filled in at each render. Stored Markdown cannot write a comment itself.

export function deferredImage(url: string, attributes: PictureAttributes): string {
  return `<!--img ${encodeURIComponent(JSON.stringify([url, attributes]))}-->`
}

export function fillDeferredImages(html: string, findPicture: (url: string) => Picture | undefined): string {
  return html.replace(/<!--img (\S+?)-->/g, (_, encoded: string) => {
    const [url, attributes] = JSON.parse(decodeURIComponent(encoded))
    return pictureHtml(findPicture(url) ?? { src: url }, attributes)
  })
}
