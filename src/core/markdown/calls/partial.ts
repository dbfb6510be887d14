/** A partial of `templates/partials/markdown/`, as a post's Markdown sees it. */
export interface MarkdownPartial {
  /** As a tag names it: `note.html`. */
  name: string
  attributes: PartialAttribute[]
  takesContent: boolean
  /** Its markup cannot stand inside a paragraph. */
  isBlock: boolean
  /** The length of its own markup, and how often it may show its content. A call is charged by these. */
  size: number
  repeats: number
}

export interface PartialAttribute {
  name: string
  isRequired: boolean
  /** The other attributes that make it required: by being given, or by having this value. */
  requiredWith?: { name: string; value?: string }[]
  /** It ends up as the whole of an `href` or a `src`, or as the source of an `img` tag. */
  holds?: 'link' | 'image'
}

/** Changes when the same Markdown would be read differently, which most edits of a partial do not cause. */
export function callSyntaxOf(partials: MarkdownPartial[] = []): string {
  const images = ({ attributes }: MarkdownPartial): string[] =>
    attributes.filter(({ holds }) => holds === 'image').map(({ name }) => name)
  return partials.map((one) => [one.name, one.takesContent, one.isBlock, ...images(one)].join(' ')).join('\n')
}
