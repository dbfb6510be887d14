import { momentOf } from '../../../core/dates.ts'
import type { Diagnostics } from '../../diagnostics/diagnostics.ts'
import type { Constant } from './shape.ts'

/** Of a value from YAML or JSON that may reach the date filter. Only a warning, since an `if` may keep it from there. */
export function checkDate({ value, place }: Constant, diagnostics: Diagnostics): void {
  if (value === '' || place.offset !== undefined || momentOf(value)) return
  const found = place.text?.indexOf(value) ?? -1
  diagnostics.warn(
    'bad-date',
    { ...place, offset: found === -1 ? undefined : found },
    `"${value}" is not a date, so a page that gives it to the date filter fails.`,
    { hint: 'Write it as 2026-01-31.' },
  )
}
