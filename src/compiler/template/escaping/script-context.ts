/**
 * Enough of JavaScript's grammar to tell code from strings and comments. `operator` and `operand` say what
 * came last, which decides whether a slash divides or starts a regular expression.
 */
export type ScriptState =
  | 'operator'
  | 'operand'
  | 'slash after operator'
  | 'slash after operand'
  | 'line comment'
  | 'block comment'
  | 'block comment star'
  | `word ${string}`
  | `in ${Delimiter}`
  | `escape ${Delimiter}`

type Delimiter = '"' | "'" | '`' | '/' | ']'

const WORD = /[\w$\u0080-\uffff]/
const OPERATOR_WORDS = /^(return|typeof|instanceof|case|in|of|void|delete|throw|new|do|else|yield|await)$/

export function advanceScript(state: ScriptState, character: string): ScriptState {
  if (state.startsWith('word ')) return advanceWord(state.slice(5), character)
  switch (state) {
    case 'operator':
    case 'operand':
      if (character === '"' || character === "'" || character === '`') return `in ${character}`
      if (character === '/') return `slash after ${state}`
      if (/\s/.test(character)) return state
      if (WORD.test(character)) return `word ${character}`
      return character === ')' || character === ']' ? 'operand' : 'operator'
    case 'slash after operator':
    case 'slash after operand':
      if (character === '/') return 'line comment'
      if (character === '*') return 'block comment'
      return advanceScript(state === 'slash after operator' ? 'in /' : 'operator', character)
    case 'line comment':
      return character === '\n' ? 'operator' : state
    case 'block comment':
    case 'block comment star':
      if (character === '/' && state === 'block comment star') return 'operator'
      return character === '*' ? 'block comment star' : 'block comment'
    default:
      return advanceLiteral(state, character)
  }
}

function advanceWord(word: string, character: string): ScriptState {
  if (WORD.test(character)) return `word ${(word + character).slice(0, 11)}`
  return advanceScript(OPERATOR_WORDS.test(word) ? 'operator' : 'operand', character)
}

function advanceLiteral(state: ScriptState, character: string): ScriptState {
  const delimiter = state.at(-1) as Delimiter
  if (state.startsWith('escape')) return `in ${delimiter}`
  if (character === '\\') return `escape ${delimiter}`
  if (character === '[' && delimiter === '/') return 'in ]'
  if (character === delimiter) return delimiter === ']' ? 'in /' : 'operand'
  return character === '\n' && delimiter !== '`' ? 'operator' : state
}

export function isCode(state: ScriptState): boolean {
  return (
    state === 'operator' ||
    state === 'operand' ||
    state === 'slash after operand' ||
    state.startsWith('word ')
  )
}
