// Reads one page of a built folder, apart from its theme.
import render from 'dom-serializer'
import { type ChildNode, type Element, isTag, isText, type ParentNode } from 'domhandler'
import { findAll, findOne, removeElement, textContent } from 'domutils'
import { parseDocument } from 'htmlparser2'
import { wordsIn } from '../read/words.ts'
import { BLOCKS } from '../wordpress/to-markdown.ts'

export interface BuiltPage {
  title: string
  /** Where it sent its readers, if it was only a redirect. */
  redirect?: string
  /** Whether its text was encrypted with a password. */
  isLocked: boolean
  /** Its paragraphs, list items, cells and headings, except those that are only links. */
  passages: string[]
  /** Those before and after its main text. */
  around: string[]
  images: string[]
  html(keepsHeading?: boolean): string
}

const THEME_TAG = /^(nav|footer|script|style|noscript|template|svg|button|form|math|mjx-container)$/
/** Classes and ids that themes give to what is around the text, and to drawn formulas. */
const THEME_NAME =
  /(^|[\s_-])(toc|tableofcontents|breadcrumbs?|pagination|pager|related|share|sharing|comments|meta|byline|date|sr-only|katex|linenos|lineno|lnt|ln|gutter|headerlink)($|[\s_-])/i
const BLOCK = new RegExp(`^(${BLOCKS})$`)

export function readBuiltPage(html: string): BuiltPage {
  const { children } = parseDocument(html)
  const all = (test: (element: Element) => boolean, nodes = children): Element[] => findAll(test, nodes)
  const [refresh] = all(
    ({ name, attribs }) => name === 'meta' && /^refresh$/i.test(attribs['http-equiv'] ?? ''),
  )
  const isLocked = /crypt/i.test(html) && all(({ attribs }) => attribs.type === 'password').length > 0
  const sizeOf = (nodes: ChildNode[]): number => passagesIn(nodes).join('').length
  // A page may have a `main` in each section, or an `article` for each card.
  const within = (outer: Element | null, test: (element: Element) => boolean): Element | null => {
    const around = outer?.children ?? children
    const [first, ...others] = all(test, around)
    return first && sizeOf([first]) >= sizeOf(around) * (others.length > 0 ? 0.9 : 0.25) ? first : outer
  }
  const body = findOne(({ name }) => name === 'body', children)
  const main = within(body, ({ name, attribs }) => name === 'main' || attribs.role === 'main')
  const content = within(main, ({ name }) => name === 'article')
  const nodes = content?.children ?? children
  const [heading] = all(({ name }) => name === 'h1', nodes)
  const [title] = all(({ name }) => name === 'title')
  const length = textContent(nodes).length
  const isTheme = (element: Element): boolean =>
    // A wrapper of the whole text may have a class such as `has-toc`.
    (THEME_NAME.test(`${element.attribs.class} ${element.attribs.id}`) || element.name === 'time') &&
    textContent(element).length < length / 2
  const name = textContent(heading ?? title ?? [])
    .replace(/[¶#\u200b]\s*$/, '')
    .replace(/\s+/g, ' ')
    .trim()
  for (const element of all(({ name }) => THEME_TAG.test(name)))
    if (!holds(element, content)) removeElement(element)
  const images = all(({ name }) => name === 'img').flatMap(
    ({ attribs }) => attribs['data-src'] ?? attribs.src ?? [],
  )
  for (const element of all(isTheme)) if (!holds(element, content)) removeElement(element)
  const passages = passagesIn(nodes)
  const inside = new Set(passages)
  return {
    title: heading ? name : (name.split(/ [|·–—-] /)[0] ?? ''),
    redirect: /url\s*=\s*['"]?([^'"]+)/i.exec(refresh?.attribs.content ?? '')?.[1],
    isLocked,
    passages,
    around: passagesIn(body?.children ?? nodes).filter((passage) => !inside.has(passage)),
    images,
    html(keepsHeading) {
      if (heading && !keepsHeading) removeElement(heading)
      return render(nodes, { encodeEntities: 'utf8' })
    },
  }
}

function holds(outer: Element, inner: ParentNode | null): boolean {
  return inner !== null && (inner === outer || holds(outer, inner.parent))
}

function passagesIn(nodes: ChildNode[]): string[] {
  const passages: string[] = []
  let [text, unlinked] = ['', '']
  const end = (): void => {
    // A link with a short label, such as "Next:", leads to another page.
    if (wordsIn(unlinked).length > (text === unlinked ? 0 : 2))
      passages.push(text.replace(/\s+/g, ' ').trim())
    text = unlinked = ''
  }
  const visit = (node: ChildNode, isLinked: boolean): void => {
    if (isText(node)) text += node.data
    if (isText(node) && !isLinked) unlinked += node.data
    if (!isTag(node) || THEME_TAG.test(node.name)) return
    if (node.name === 'br') text += ' '
    if (BLOCK.test(node.name)) end()
    for (const child of node.children) visit(child, isLinked || node.name === 'a')
    if (BLOCK.test(node.name)) end()
  }
  for (const node of nodes) visit(node, false)
  end()
  return passages
}
