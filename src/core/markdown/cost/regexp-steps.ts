// The runtime cannot stop a regular expression, nor say how hard it worked. This tries one the way the runtime does,
// only to count the steps. Its answer is an estimate, and never decides what matches.

/** Offsets count from the instruction itself, so that pieces of a program can be joined and repeated. */
interface Instruction {
  kind: 'character' | 'place' | 'fork' | 'jump' | 'mark' | 'same' | 'ahead' | 'notAhead' | 'done'
  /** Where to go on, or the number of a mark or a group. */
  first: number
  /** Where a fork goes on if its first way fails. */
  second: number
  test: RegExp | undefined
  /** What `test` has said of each ASCII character. */
  known: boolean[]
}

const PIECE =
  /\((?:\?(?:[:=!]|<[=!]|<\w+>))?|\[(?:\\.|[^\]\\])*\]|\\(?:x\w\w|u\w{4}|.)|(?:[*+?]|\{\d+,?\d*\})\??|./gs
const QUANTIFIER = /^(?:([*+?])|\{(\d+)(,?)(\d*)\})(\??)$/
/** A counted repeat that may be longer than this is taken to have no end. */
const LONGEST_REPEAT = 8

function instruction(kind: Instruction['kind'], first = 0, second = 0, test?: RegExp): Instruction {
  return { kind, first, second, test, known: [] }
}

function compile({ source, flags }: RegExp): Instruction[] {
  const pieces = (source.match(PIECE) ?? []).reverse()
  const sticky = `${flags.replace(/[gy]/g, '')}y`
  const singles = new Map<string, Instruction>()
  let groups = 0

  const alternatives = (): Instruction[] => {
    const ways: Instruction[][] = [[]]
    for (let piece = pieces.pop(); piece !== undefined && piece !== ')'; piece = pieces.pop()) {
      if (piece === '|') {
        ways.push([])
        continue
      }
      const once = atom(piece)
      const quantifier = QUANTIFIER.exec(pieces.at(-1) ?? '')
      if (quantifier) pieces.pop()
      ways.at(-1)?.push(...(quantifier ? repeat(once, quantifier) : once))
    }
    let rest = ways.reduce((length, way) => length + way.length + 2, -2)
    return ways.flatMap((way) => {
      rest -= way.length + 2
      return rest < 0 ? way : [instruction('fork', 1, way.length + 2), ...way, instruction('jump', rest + 1)]
    })
  }

  const atom = (piece: string): Instruction[] => {
    if (/^\\[1-9]/.test(piece)) return [instruction('same', Number(piece[1]))]
    if (!piece.startsWith('(')) {
      const kind = /^(?:[$^]|\\[bB])$/.test(piece) ? 'place' : 'character'
      const single = singles.get(piece) ?? instruction(kind, 0, 0, new RegExp(piece, sticky))
      singles.set(piece, single)
      return [single]
    }
    const group = piece === '(' || piece.endsWith('>') ? ++groups : 0
    const inner = alternatives()
    if (group) return [instruction('mark', group * 2), ...inner, instruction('mark', group * 2 + 1)]
    if (piece === '(?:') return inner
    if (piece.startsWith('(?<')) return []
    return [
      instruction(piece === '(?=' ? 'ahead' : 'notAhead', inner.length + 2),
      ...inner,
      instruction('done'),
    ]
  }

  return [...alternatives(), instruction('done')]
}

function repeat(once: Instruction[], [, sign, from, comma, to, lazy]: RegExpExecArray): Instruction[] {
  const least = sign ? Number(sign === '+') : Number(from)
  const most = sign === '?' ? 1 : sign || (comma && !to) ? Number.POSITIVE_INFINITY : Number(to || from)
  const fork = (skip: number): Instruction =>
    lazy ? instruction('fork', skip, 1) : instruction('fork', 1, skip)
  const program = Array.from({ length: least }, () => once).flat()
  if (most - least > LONGEST_REPEAT)
    return [...program, fork(once.length + 2), ...once, instruction('jump', -once.length - 1)]
  for (let left = most - least; left > 0; left--) program.push(fork(left * (once.length + 1)), ...once)
  return program
}

function passes({ test }: Instruction, text: string, at: number): boolean {
  if (!test) return false
  test.lastIndex = at
  return test.test(text)
}

/** Gives a function that counts the steps of one attempt to match at `start`, and gives up past `limit`. */
export function createStepCounter(pattern: RegExp): (text: string, start: number, limit: number) => number {
  const program = compile(pattern)
  return (text, start, limit) => {
    const marks: number[] = []
    let steps = 0
    const run = (entry: number, from: number): boolean => {
      const untried: number[] = []
      let index = entry
      let at = from
      while (++steps <= limit) {
        const step = program[index] as Instruction
        let holds = true
        let offset = 1
        switch (step.kind) {
          case 'character': {
            const code = at < text.length ? text.charCodeAt(at) : -1
            if (code >= 0 && code < 128) step.known[code] ??= passes(step, text, at)
            holds = code >= 128 ? passes(step, text, at) : code >= 0 && step.known[code] === true
            at++
            break
          }
          case 'place':
            holds = passes(step, text, at)
            break
          case 'fork':
            untried.push(index + step.second, at)
            offset = step.first
            break
          case 'jump':
            offset = step.first
            break
          case 'mark':
            marks[step.first] = at
            break
          case 'same': {
            const captured = text.slice(marks[step.first * 2] ?? 0, marks[step.first * 2 + 1] ?? 0)
            holds = text.startsWith(captured, at)
            at += captured.length
            steps += captured.length >> 3
            break
          }
          case 'done':
            return true
          default:
            holds = run(index + 1, at) === (step.kind === 'ahead')
            offset = step.first
        }
        index += offset
        if (holds) continue
        if (untried.length === 0) return false
        at = untried.pop() as number
        index = untried.pop() as number
      }
      return false
    }
    run(0, start)
    return steps
  }
}
