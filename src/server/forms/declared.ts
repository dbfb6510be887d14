import { readFields } from '../../core/fields/declare.ts'
import { type FieldSet, pathName } from '../../core/fields/field.ts'
import { type CommentRules, closesComments, type Form, inputsOf } from '../../core/forms/form.ts'
import { type PageRecord, recordAt } from '../../core/posts/catalog.ts'
import type { PageRequest } from '../../core/posts/page-names.ts'
import type { Loader } from '../loader.ts'
import { idsOfFile, idsOfStored } from '../store/forms/discussion.ts'
import type { FormsSite } from './module.ts'

/** What a page takes by POST. */
export interface Declared {
  form?: Form
  action?: Loader['action']
  /** Those of the form, or else of the action. Undefined for a page with neither. */
  inputs?: FieldSet
  /** `ids` are those that its comments are under. New ones go under the first. */
  discussion?: CommentRules & { isOpen: boolean; ids(db: D1Database): Promise<string[]> }
}

export function declaredOn(
  site: FormsSite,
  { record, path, index }: Pick<PageRequest, 'record' | 'path' | 'index'>,
): Declared {
  const { forms, loaders } = site.bundle
  // An entry that has taken a file's place has that file's record, with its form and comments.
  const isStored = record.body === 'stored' && site.router.fileAt(path) === undefined
  const form = forms?.declared[(isStored ? originalFile(site, record) : record)?.form ?? -1]
  const loader = loaders[index ?? -1]
  const rulesAt = isStored ? storedRulesOf(site, record) : record.discussion?.rules
  const rules = forms?.commentRules[rulesAt ?? -1]
  return {
    form,
    action: loader?.action,
    inputs: form?.inputs ?? (loader?.action && inputsOfAction(loader, record.path)),
    discussion: rules && {
      ...rules,
      isOpen: !record.draft && !closesComments(record.own?.comments),
      ids: (db) =>
        record.discussion
          ? idsOfFile(db, site.router, record.discussion.ids)
          : idsOfStored(db, site.router, path),
    },
  }
}

type StoredPlace = Pick<PageRecord, 'parent' | 'lang' | 'original'>

/** An index into `commentRules`, or undefined for a stored entry that takes no comments. */
export function storedRulesOf(site: FormsSite, entry: StoredPlace): number | undefined {
  const ofFolder = site.bundle.forms?.storedRules[`${entry.parent} ${entry.lang ?? ''}`]
  return ofFolder ?? originalFile(site, entry)?.discussion?.rules
}

/** A stored translation of a file takes what a translated file beside it would. */
function originalFile({ router, bundle }: FormsSite, { original = '' }: StoredPlace): PageRecord | undefined {
  const index = router.fileAt(original)
  return index === undefined ? undefined : recordAt(bundle.catalog, index)
}

function inputsOfAction({ input = {} }: Loader, pattern: string): FieldSet {
  const { fields, problems } = readFields({ ...input })
  const [problem] = problems
  if (problem) throw new Error(`In the input of ${pattern}, "${pathName(problem.path)}" ${problem.message}.`)
  return inputsOf(fields)
}
