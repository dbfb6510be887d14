import type { Form } from '../../../core/forms/form.ts'
import { open } from '../database.ts'
import { type Added, addRow, type Conditions } from './add.ts'
import { AMONG_IDS, holding, listRows, type MailState, type Paging } from './listing.ts'

export interface Submission extends MailState {
  id: number
  form: string
  page: string
  createdAt: number
  isRead: boolean
  /** By the names of the inputs. */
  values: Record<string, unknown>
}

export interface SubmissionQuery extends Paging {
  form?: string
  q?: string
  onlyUnread?: boolean
}

export function addSubmission(
  db: D1Database,
  { form, page, values }: Pick<Submission, 'form' | 'page' | 'values'>,
  conditions: Conditions,
): Promise<Added> {
  return addRow(db, 'submission', { form, page, fields: JSON.stringify(values) }, conditions)
}

export async function listSubmissions(
  db: D1Database,
  { form, q = '', onlyUnread, ...paging }: SubmissionQuery,
): Promise<{ submissions: Submission[]; next: string | null }> {
  const { rows, next } = await listRows<Omit<Submission, 'values'> & { fields: string }>(
    db,
    'submission',
    'id, form, page, created_at AS createdAt, is_read AS isRead, fields',
    [form && ['form = ?', form], onlyUnread && ['NOT is_read'], holding('t.fields', q)],
    paging,
  )
  const submissions = rows.map(({ fields, ...row }) => ({
    ...row,
    isRead: Boolean(row.isRead),
    values: JSON.parse(fields),
  }))
  return { submissions, next }
}

/** Every name that a submission has a value for. A form's fields may have changed since. */
export async function storedInputNames(db: D1Database, form?: string): Promise<string[]> {
  const statement = (await open(db)).prepare(
    'SELECT DISTINCT key FROM selvedge_submissions, json_each(fields) WHERE ?1 IS NULL OR form = ?1',
  )
  return (await statement.bind(form || null).all<{ key: string }>()).results.map(({ key }) => key)
}

export async function countByForm(db: D1Database): Promise<{ form: string; unread: number }[]> {
  const statement = (await open(db)).prepare(
    'SELECT form, sum(NOT is_read) AS unread FROM selvedge_submissions GROUP BY form',
  )
  return (await statement.all<{ form: string; unread: number }>()).results
}

export async function markSubmissions(db: D1Database, ids: number[], isRead: boolean): Promise<void> {
  const statement = (await open(db)).prepare(`UPDATE selvedge_submissions SET is_read = ? WHERE ${AMONG_IDS}`)
  await statement.bind(Number(isRead), JSON.stringify(ids)).run()
}

export async function deleteSubmissions(db: D1Database, ids: number[]): Promise<void> {
  const statement = (await open(db)).prepare(`DELETE FROM selvedge_submissions WHERE ${AMONG_IDS}`)
  await statement.bind(JSON.stringify(ids)).run()
}

/** Deletes what is older than its form's `keepDays`. */
export async function expireSubmissions(db: D1Database, forms: Form[]): Promise<void> {
  const statement = db.prepare('DELETE FROM selvedge_submissions WHERE form = ? AND id < ?')
  const statements = forms.flatMap(({ name, keepDays }) =>
    keepDays ? statement.bind(name, Math.floor(Date.now() - keepDays * 86_400_000)) : [],
  )
  if (statements.length > 0) await (await open(db)).batch(statements)
}
