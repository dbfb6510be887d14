export class TemplateSyntaxError extends Error {
  readonly offset: number
  readonly hint: string | undefined

  constructor(message: string, offset: number, hint?: string) {
    super(message)
    this.offset = offset
    this.hint = hint
  }
}

/** A position in a template. Patterns given to it must be sticky. */
export class Cursor {
  readonly text: string
  offset: number

  constructor(text: string, offset: number) {
    this.text = text
    this.offset = offset
  }

  get isAtEnd(): boolean {
    return this.offset >= this.text.length
  }

  sees(token: string | RegExp): boolean {
    if (typeof token === 'string') return this.text.startsWith(token, this.offset)
    token.lastIndex = this.offset
    return token.test(this.text)
  }

  eat(token: string): boolean {
    if (!this.sees(token)) return false
    this.offset += token.length
    return true
  }

  read(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset
    const match = pattern.exec(this.text)?.[0]
    if (match !== undefined) this.offset += match.length
    return match
  }

  skipBlanks(): this {
    this.read(/\s+/y)
    return this
  }

  expect(token: string, hint?: string): void {
    if (!this.skipBlanks().eat(token)) this.unexpected(`"${token}"`, hint)
  }

  unexpected(wanted: string, hint?: string): never {
    const found = /^\S{1,20}/.exec(this.text.slice(this.offset, this.offset + 20))?.[0]
    const what = found ? `"${found}"` : this.isAtEnd ? 'the end of the file' : 'a blank'
    throw new TemplateSyntaxError(`Expected ${wanted} but found ${what}.`, this.offset, hint)
  }
}
