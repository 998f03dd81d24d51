import { type Input, input } from '../../bind/index.ts'
import { type Condition, GuardError } from '../../orm/index.ts'
import { digest, keyInQuery, noSuchRow } from '../keys.ts'
import { labelOf, type Section } from '../sections.ts'
import type { Row } from '../values.ts'
import type { Visit } from '../visit.ts'
import { lower } from '../wording.ts'
import { type Control, controlsOf } from './controls.ts'
import { Draft } from './draft.ts'
import { comparable, type Entry } from './entries.ts'
import { afterSave, showForm } from './page.ts'
import { guards, type Snapshot, storedSpelling, takeSnapshot } from './snapshot.ts'

/** The row that a form is about, and the ways to answer. */
class Editor {
  readonly visit: Visit
  readonly section: Section
  readonly key: unknown
  readonly controls: readonly Control[]

  constructor(visit: Visit, section: Section, controls: readonly Control[]) {
    this.visit = visit
    this.section = section
    this.key = keyInQuery(visit, section)
    this.controls = controls
  }

  snapshot(): Promise<Snapshot | undefined> {
    return takeSnapshot(this.visit, this.section, this.key, this.controls)
  }

  /** The stored row, under what was posted. */
  async draft(snapshot: Snapshot | undefined, form?: Input): Promise<Draft> {
    const draft = new Draft(snapshot?.controls ?? this.controls.filter(({ fixed }) => !fixed))
    for (const [name, entry] of snapshot?.entries ?? []) draft.entries.set(name, entry)
    if (form) await draft.read(form, this.visit.maxMemory)
    return draft
  }

  /** The form remembers the snapshot: whole in `stamp`, and control by control in `was.name`. */
  async show(snapshot: Snapshot, draft: Draft, status: 200 | 409 | 422): Promise<Response> {
    const { visit, section, key } = this
    const memories = draft.editable.map(async (control) => [
      `was.${control.name}`,
      await markOf(control, snapshot.entries.get(control.name)),
    ])
    const page = {
      title: labelOf(section, snapshot.row, visit.zone),
      url: visit.rowUrl(section, key, 'edit', visit.list),
      saves: draft.editable.length > 0,
      fields: [['stamp', snapshot.stamp], ...(await Promise.all(memories))],
      deleteUrl:
        (await visit.can(section, 'delete')) && visit.rowUrl(section, key, 'delete', visit.list),
    }
    return showForm(visit, section, draft, page, status)
  }

  /** Refuses a save. The user's changes stay, over the row as it now is, so that saving again undoes nothing unseen. */
  async refuse(snapshot: Snapshot | undefined, form: Input): Promise<Response> {
    const { visit, section } = this
    const draft = await this.draft(snapshot, form)
    const start = `this ${lower(section.singular)} while you were editing it, so nothing was saved.`
    if (!snapshot) {
      draft.alert = `Someone deleted ${start} What you typed is below.`
      return showForm(
        visit,
        section,
        draft,
        { title: `Deleted ${lower(section.singular)}`, url: visit.rowUrl(section, this.key) },
        409,
      )
    }
    draft.alert = `Someone changed ${start} The form now has their version with your changes on top. Check it, and save again.`
    for (const control of draft.editable) {
      const stored = snapshot.entries.get(control.name) ?? []
      const was = form.string(`was.${control.name}`)
      const [ours, theirs] = await Promise.all([
        markOf(control, draft.entry(control)),
        markOf(control, stored),
      ])
      if (!was || ours === was) {
        draft.entries.set(control.name, stored)
      } else if (theirs !== was && theirs !== ours) draft.rivals.set(control.name, stored)
    }
    return this.show(snapshot, draft, 409)
  }

  /** Writes just these values, so that the others keep their every byte. */
  async write(
    snapshot: Snapshot,
    spelling: Condition,
    values: Map<Control, unknown>,
  ): Promise<Row> {
    const { visit, section, key } = this
    const fields = [...values].filter(([{ links }]) => !links)
    const changes = Object.fromEntries(fields.map(([{ field }, value]) => [field.name, value]))
    await visit.db.batch((b) => {
      const rows = b.model(section.name)
      return [
        ...guards(b, section, snapshot, spelling),
        ...(fields.length > 0 ? [rows.filter({ [section.key.name]: key }).update(changes)] : []),
        ...[...values].flatMap(([{ links }, keys]) =>
          links ? [rows.m2m(key, links.name).set([keys].flat())] : [],
        ),
      ]
    })
    return { ...snapshot.row, ...changes }
  }
}

const markOf = (control: Control, entry: Entry = []): Promise<string> =>
  digest(comparable(control, entry))

async function save(editor: Editor): Promise<Response> {
  const { visit, section } = editor
  const form = await input(visit.c)
  const spelling = await storedSpelling(visit, section, editor.key)
  const snapshot = await editor.snapshot()
  if (!snapshot || form.string('stamp') !== snapshot.stamp) return editor.refuse(snapshot, form)
  const draft = await editor.draft(snapshot, form)
  // A control that the user was not offered sends nothing, which must not read as clearing it.
  for (const { name } of draft.editable) {
    if (!form.string(`was.${name}`)) draft.entries.set(name, snapshot.entries.get(name) ?? [])
  }
  if (draft.searched) return editor.show(snapshot, draft, 200)

  const isChanged = (control: Control) =>
    comparable(control, draft.entry(control)) !==
    comparable(control, snapshot.entries.get(control.name) ?? [])
  const values = draft.parse(draft.editable.filter(isChanged), visit.zone, false)
  if (!values) return editor.show(snapshot, draft, 422)
  try {
    return afterSave(visit, section, await editor.write(snapshot, spelling, values), 'Saved', form)
  } catch (error) {
    if (error instanceof GuardError) return editor.refuse(await editor.snapshot(), form)
    draft.blame(section, error)
    return editor.show(snapshot, draft, 422)
  }
}

/** A row's page: a form, or for a user who may only view it, its values. */
export async function editRow(visit: Visit, section: Section): Promise<Response> {
  const posted = visit.c.req.method === 'POST'
  if (posted) await visit.require(section, 'edit')
  const controls = await controlsOf(visit, section, false)
  const mayEdit = await visit.can(section, 'edit')
  const editor = new Editor(
    visit,
    section,
    mayEdit ? controls : controls.map((control) => ({ ...control, fixed: true })),
  )
  if (posted) return save(editor)
  const snapshot = await editor.snapshot()
  if (!snapshot) throw noSuchRow(section)
  return editor.show(snapshot, await editor.draft(snapshot), 200)
}
