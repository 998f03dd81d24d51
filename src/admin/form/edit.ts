// Editing a row without overwriting someone else's change. The form carries a digest of the whole
// row (`stamp`) and of each control (`was.name`). If the stamp is out of date, the save is refused,
// and the others tell which controls this user changed and which the other one did.

import { type Input, input } from '../../bind/index.ts'
import { type Condition, GuardError } from '../../orm/index.ts'
import type { AdminRequest } from '../request/admin-request.ts'
import { digest, keyInQuery, noSuchRow } from '../request/keys.ts'
import { lowerFirst } from '../resources/labels.ts'
import { labelOf, type Resource } from '../resources/resource.ts'
import { keyValues } from '../resources/row-keys.ts'
import type { Row } from '../resources/values.ts'
import { type Control, controlsOf } from './controls.ts'
import { Draft } from './draft.ts'
import { comparable, type Entry } from './entries.ts'
import { afterSave, showForm } from './page.ts'
import { guards, type Snapshot, storedTextCondition, takeSnapshot } from './snapshot.ts'

/** The row that a form is about, and the ways to answer. */
class Editor {
  readonly request: AdminRequest
  readonly resource: Resource
  readonly key: unknown
  readonly controls: readonly Control[]

  constructor(request: AdminRequest, resource: Resource, controls: readonly Control[]) {
    this.request = request
    this.resource = resource
    this.key = keyInQuery(request, resource)
    this.controls = controls
  }

  snapshot(): Promise<Snapshot | undefined> {
    return takeSnapshot(this.request, this.resource, this.key, this.controls)
  }

  /** The form's content: what was posted, and for the other controls the stored row. */
  async draft(snapshot: Snapshot | undefined, form?: Input): Promise<Draft> {
    const draft = new Draft(snapshot?.controls ?? this.controls.filter(({ readOnly }) => !readOnly))
    for (const [name, entry] of snapshot?.entries ?? []) draft.entries.set(name, entry)
    if (form) await draft.read(form, this.request.maxMemory)
    return draft
  }

  async show(snapshot: Snapshot, draft: Draft, status: 200 | 409 | 422): Promise<Response> {
    const { request, resource, key } = this
    const digests = draft.editable.map(async (control) => [
      `was.${control.name}`,
      await digestOf(control, snapshot.entries.get(control.name)),
    ])
    const page = {
      title: labelOf(resource, snapshot.row, request.timeZone),
      url: request.rowUrl(resource, key, 'edit', request.listQuery),
      saves: draft.editable.length > 0,
      fields: [['stamp', snapshot.stamp], ...(await Promise.all(digests))],
      deleteUrl:
        (await request.can(resource, 'delete')) &&
        request.rowUrl(resource, key, 'delete', request.listQuery),
    }
    return showForm(request, resource, draft, page, status)
  }

  /** Refuses a save, and shows the row as it is now with the user's changes on top. */
  async showConflict(snapshot: Snapshot | undefined, form: Input): Promise<Response> {
    const { request, resource } = this
    const draft = await this.draft(snapshot, form)
    const rest = `this ${lowerFirst(resource.singular)} while you were editing it, so nothing was saved.`
    if (!snapshot) {
      draft.alert = `Someone deleted ${rest} What you typed is below.`
      return showForm(
        request,
        resource,
        draft,
        {
          title: `Deleted ${lowerFirst(resource.singular)}`,
          url: request.rowUrl(resource, this.key),
        },
        409,
      )
    }
    draft.alert = `Someone changed ${rest} The form now has their version with your changes on top. Check it, and save again.`
    for (const control of draft.editable) {
      const stored = snapshot.entries.get(control.name) ?? []
      const was = form.string(`was.${control.name}`)
      const [ours, theirs] = await Promise.all([
        digestOf(control, draft.entry(control)),
        digestOf(control, stored),
      ])
      if (!was || ours === was) {
        draft.entries.set(control.name, stored)
      } else if (theirs !== was && theirs !== ours) {
        draft.conflicts.set(control.name, stored)
      }
    }
    return this.show(snapshot, draft, 409)
  }

  /** Writes just these values, so that the others stay exactly as they are stored. */
  async write(
    snapshot: Snapshot,
    sameStoredText: Condition,
    values: Map<Control, unknown>,
  ): Promise<Row> {
    const { request, resource, key } = this
    const fields = [...values].filter(([{ links }]) => !links)
    const changes = Object.fromEntries(fields.map(([{ field }, value]) => [field.name, value]))
    await request.db.batch((b) => {
      const rows = b.model(resource.name)
      return [
        ...guards(b, resource, snapshot, sameStoredText),
        ...(fields.length > 0 ? [rows.filter(keyValues(resource, key)).update(changes)] : []),
        ...[...values].flatMap(([{ links }, keys]) =>
          links ? [rows.m2m(key, links.name).set([keys].flat())] : [],
        ),
      ]
    })
    return { ...snapshot.row, ...changes }
  }
}

const digestOf = (control: Control, entry: Entry = []): Promise<string> =>
  digest(comparable(control, entry))

async function save(editor: Editor): Promise<Response> {
  const { request, resource } = editor
  const form = await input(request.c)
  const sameStoredText = await storedTextCondition(request, resource, editor.key)
  const snapshot = await editor.snapshot()
  if (!snapshot || form.string('stamp') !== snapshot.stamp) {
    return editor.showConflict(snapshot, form)
  }
  const draft = await editor.draft(snapshot, form)
  // A control that the user was not offered sends nothing, which must not read as clearing it.
  for (const { name } of draft.editable) {
    if (!form.string(`was.${name}`)) draft.entries.set(name, snapshot.entries.get(name) ?? [])
  }
  if (draft.searched) return editor.show(snapshot, draft, 200)

  const isChanged = (control: Control) =>
    comparable(control, draft.entry(control)) !==
    comparable(control, snapshot.entries.get(control.name) ?? [])
  const values = draft.parse(draft.editable.filter(isChanged), request.timeZone, false)
  if (!values) return editor.show(snapshot, draft, 422)
  try {
    return afterSave(
      request,
      resource,
      await editor.write(snapshot, sameStoredText, values),
      'Saved',
      form,
    )
  } catch (error) {
    if (error instanceof GuardError) return editor.showConflict(await editor.snapshot(), form)
    draft.showWriteError(resource, error)
    return editor.show(snapshot, draft, 422)
  }
}

/** A row's page: a form, or for a user who may only view it, its values. */
export async function editRow(request: AdminRequest, resource: Resource): Promise<Response> {
  const posted = request.c.req.method === 'POST'
  if (posted) await request.require(resource, 'edit')
  const controls = await controlsOf(request, resource, false)
  const mayEdit = await request.can(resource, 'edit')
  const editor = new Editor(
    request,
    resource,
    mayEdit ? controls : controls.map((control) => ({ ...control, readOnly: true })),
  )
  if (posted) return save(editor)
  const snapshot = await editor.snapshot()
  if (!snapshot) throw noSuchRow(resource)
  return editor.show(snapshot, await editor.draft(snapshot), 200)
}
