import { tagKey } from '../../../core/posts/tags.ts'
import { insertRow, open } from '../database.ts'
import type { Role } from './actor.ts'

export interface Person {
  id: string
  name: string
  role: Role
  /** The address that Cloudflare Access logs them in by. It is never public. */
  email: string | null
  bio: string | null
  /** The path of an upload. */
  picture: string | null
  removedAt: number | null
}

export interface ListedPerson extends Person {
  /** When their open invitation expires, or has. */
  invitedUntil: number | null
  passkeys: number
}

const COLUMNS = 'id, name, role, email, bio, picture, removed_at AS removedAt'
const HAS_PEOPLE = "EXISTS (SELECT 1 FROM selvedge_people WHERE id != 'owner')"

export async function hasPeople(db: D1Database): Promise<boolean> {
  return Boolean(await (await open(db)).prepare(`SELECT ${HAS_PEOPLE} AS found`).first('found'))
}

/** What the admin's menu depends on. */
export interface Team {
  hasPeople: number
  /** How many entries wait for review. */
  waiting: number
}

export async function readTeam(db: D1Database): Promise<Team | null> {
  const waiting = `SELECT count(*) FROM selvedge_reviews CROSS JOIN selvedge_posts p ON p.id = post_id
    WHERE state = 'submitted' AND NOT p.deleted`
  return (await open(db)).prepare(`SELECT ${HAS_PEOPLE} AS hasPeople, (${waiting}) AS waiting`).first()
}

export async function findPerson(db: D1Database, id: string): Promise<Person | null> {
  return (await open(db)).prepare(`SELECT ${COLUMNS} FROM selvedge_people WHERE id = ?`).bind(id).first()
}

export async function findPersonByEmail(db: D1Database, email: string): Promise<Person | null> {
  const sql = `SELECT ${COLUMNS} FROM selvedge_people WHERE email = lower(?) AND removed_at IS NULL`
  return (await open(db)).prepare(sql).bind(email).first()
}

/** Whoever has this name, or once had it. */
export async function findPersonByName(db: D1Database, name: string): Promise<Person | null> {
  const sql = `SELECT ${COLUMNS} FROM selvedge_people WHERE id = (SELECT person_id FROM selvedge_names WHERE key = ?)`
  return (await open(db)).prepare(sql).bind(tagKey(name)).first()
}

/** The owner first, and those who were removed last. */
export async function listPeople(db: D1Database): Promise<ListedPerson[]> {
  const statement = (await open(db)).prepare(`SELECT ${COLUMNS},
      (SELECT max(expires_at) FROM selvedge_invitations WHERE person_id = p.id AND state = 'open') AS invitedUntil,
      (SELECT count(*) FROM selvedge_passkeys WHERE person_id = p.id) AS passkeys
    FROM selvedge_people p ORDER BY removed_at IS NOT NULL, created_at`)
  return (await statement.all<ListedPerson>()).results
}

/** Of those who can have a byline. */
export async function listNames(db: D1Database): Promise<string[]> {
  const sql =
    'SELECT name FROM selvedge_people WHERE removed_at IS NULL AND id IN (SELECT person_id FROM selvedge_names)'
  return (await db.prepare(sql).all<{ name: string }>()).results.map(({ name }) => name)
}

export function insertPerson(
  db: D1Database,
  { id, name, role, email }: Pick<Person, 'id' | 'name' | 'role' | 'email'>,
): D1PreparedStatement[] {
  return [
    insertRow(db, 'selvedge_people', { id, name, role, email, created_at: Date.now() }),
    claimName(db, id, name),
  ]
}

/** It breaks a constraint if the name is another person's. */
export function claimName(db: D1Database, id: string, name: string): D1PreparedStatement {
  const statement = db.prepare(`INSERT INTO selvedge_names (key, person_id) SELECT ?1, ?2
    WHERE NOT EXISTS (SELECT 1 FROM selvedge_names WHERE key = ?1 AND person_id = ?2)`)
  return statement.bind(tagKey(name), id)
}

export type PersonChanges = Partial<Omit<Person, 'id' | 'removedAt'>>

/** It writes only the given columns, so that someone who saves their profile cannot undo a new role. */
export function updatePerson(db: D1Database, id: string, changes: PersonChanges): D1PreparedStatement {
  const assignments = Object.keys(changes).map((name) => `${name} = ?`)
  return db
    .prepare(`UPDATE selvedge_people SET ${assignments.join(', ')} WHERE id = ?`)
    .bind(...Object.values(changes), id)
}

/** Ends every way in that a person has. Their work stays. */
export function removePerson(db: D1Database, id: string): D1PreparedStatement[] {
  return [
    'UPDATE selvedge_people SET removed_at = unixepoch() * 1000, email = NULL WHERE id = ?',
    "UPDATE selvedge_invitations SET state = 'revoked' WHERE person_id = ? AND state = 'open'",
    'DELETE FROM selvedge_logins WHERE person_id = ?',
    'DELETE FROM selvedge_passkeys WHERE person_id = ?',
    'DELETE FROM selvedge_presence WHERE actor_id = ?',
  ].map((sql) => db.prepare(sql).bind(id))
}

/** The draft links that an actor made would go on showing them drafts. With `exceptOwn`, those to their own stay. */
export function revokeLinksBy(db: D1Database, actorId: string, exceptOwn = false): D1PreparedStatement {
  const statement = db.prepare(`DELETE FROM selvedge_draft_links
    WHERE id IN (SELECT detail FROM selvedge_activity WHERE action = 'shared' AND actor_id = ?1)
      AND NOT (?2 AND post_id IN (SELECT id FROM selvedge_work WHERE actor_id = ?1))`)
  return statement.bind(actorId, Number(exceptOwn))
}

/** The own keys, as JSON, of the stored posts that have an `author` or `authors`. */
export async function bylinesOfPosts(db: D1Database): Promise<{ id: string; fields: string }[]> {
  const statement = db.prepare(`SELECT post_id AS id, fields FROM selvedge_details
    WHERE coalesce(fields ->> 'author', fields ->> 'authors') IS NOT NULL`)
  return (await statement.all<{ id: string; fields: string }>()).results
}

/** `bylines` has the new `author` and `authors` of each post, by its id. */
export function updateBylines(db: D1Database, bylines: Record<string, object>): D1PreparedStatement {
  const sql =
    'UPDATE selvedge_details SET fields = json_patch(fields, m.value) FROM json_each(?) m WHERE post_id = m.key'
  return db.prepare(sql).bind(JSON.stringify(bylines))
}
