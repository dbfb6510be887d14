import { type DatePatterns, fillDatePattern, formatDate } from '../../../core/dates.ts'
import { expressionsOf, type Template, walk } from '../ast.ts'

/**
 * Loading a language's date formats takes a new isolate longer than the rest of its first page. So each format
 * that the templates use is worked out here, as a pattern for each month. One that no such pattern can
 * reproduce, such as another calendar's, is left to the Worker.
 */
export function datePatterns(templates: Template[], lang: string): DatePatterns {
  const formats = new Set<string>()
  for (const { nodes } of templates) {
    walk(nodes, (node) => {
      for (const filter of expressionsOf(node)) {
        if (filter.type !== 'filter' || filter.name !== 'date') continue
        const [format] = filter.args
        formats.add(format?.type === 'literal' ? String(format.value) : 'long')
      }
    })
  }
  const patterns: DatePatterns = {}
  for (const format of [...formats].filter((name) => /^(long|medium|short|month|day)$/.test(name))) {
    const months = Array.from({ length: 12 }, (_, month) => patternFor(month, format, lang))
    if (months.every((pattern) => pattern !== undefined)) patterns[format] = months
  }
  return patterns
}

function patternFor(month: number, format: string, lang: string): string | undefined {
  const shown = (time: number): string => formatDate(time, format, lang) ?? ''
  // Neither number can be taken for a month.
  const sample = shown(Date.UTC(2087, month, 25))
    .replace('2087', '{Y}')
    .replace('87', '{y}')
  const checks = [
    Date.UTC(1999, month, 1),
    Date.UTC(2004, month, 8),
    Date.UTC(2026, month, 11, 23, 59),
    Date.UTC(2031, month, 22),
  ]
  return ['{d}', '{D}']
    .map((day) => sample.replace('25', day))
    .find((pattern) => checks.every((time) => fillDatePattern(pattern, new Date(time)) === shown(time)))
}
