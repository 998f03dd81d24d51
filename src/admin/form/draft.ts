import type { Input } from '../../bind/index.ts'
import {
  FieldError,
  ForeignKeyViolationError,
  InvalidValueError,
  ScopeViolationError,
  UniqueViolationError,
} from '../../orm/index.ts'
import { lowerFirst } from '../resources/labels.ts'
import type { Resource } from '../resources/resource.ts'
import type { Control } from './controls.ts'
import { type Entry, parseEntry, readEntry } from './entries.ts'

/** A form's content, as it is drawn. The maps are keyed by a control's name. */
export class Draft {
  readonly controls: readonly Control[]
  readonly entries = new Map<string, Entry>()
  readonly errors = new Map<string, string>()
  /** What someone else saved in a field that the user changed too. */
  readonly conflicts = new Map<string, Entry>()
  /** The text in each picker's search box, and the picker that was just searched. */
  readonly searches = new Map<string, string>()
  searched: string | undefined
  /** A message about the whole form. */
  alert: string | undefined

  constructor(controls: readonly Control[]) {
    this.controls = controls
  }

  get editable(): Control[] {
    return this.controls.filter(({ readOnly }) => !readOnly)
  }

  entry({ name }: Control): Entry {
    return this.entries.get(name) ?? []
  }

  /** Takes what was posted. */
  async read(form: Input, maxMemory: number): Promise<void> {
    const pressed = form.string('do')
    for (const control of this.editable) {
      const { name } = control
      this.entries.set(name, await readEntry(control, form, maxMemory))
      const search = form.string(`find.${name}`)
      this.searches.set(name, search)
      // In any box, Enter presses the form's first button. It means a search if this box's text has
      // changed.
      const entered = pressed === 'enter' && search !== form.string(`found.${name}`)
      if (control.target && (entered || pressed === `find.${name}`)) this.searched = name
    }
  }

  /** The values of these controls, or undefined if any has an error. */
  parse(
    controls: readonly Control[],
    timeZone: string,
    creating: boolean,
  ): Map<Control, unknown> | undefined {
    const values = new Map<Control, unknown>()
    for (const control of controls) {
      const { value, error } = parseEntry(control, this.entry(control), timeZone, creating)
      if (error) {
        this.errors.set(control.name, error)
      } else {
        values.set(control, value)
      }
    }
    return this.errors.size > 0 ? undefined : values
  }

  /**
   * Puts a write's refusal beside its fields, and rethrows any other error. Hidden fields are never
   * named.
   */
  showWriteError(resource: Resource, error: unknown): void {
    if (!(error instanceof FieldError)) throw error
    const named = error.model === resource.name ? error.fields : []
    const blamedControls = this.editable.filter(
      ({ field, links }) => !links && named.includes(field.name),
    )
    let message = 'The database refused this value.'
    if (error instanceof UniqueViolationError) {
      const titles = blamedControls.map(({ title }) => lowerFirst(title))
      const allAreShown = titles.length > 0 && titles.length === named.length
      const what = allAreShown ? `this ${titles.join(' and ')}` : 'these values'
      message = `Another ${lowerFirst(resource.singular)} already has ${what}.`
    } else if (error instanceof ForeignKeyViolationError) {
      message = 'A row that was chosen no longer exists.'
    } else if (error instanceof ScopeViolationError) {
      message = 'This would move the row out of those that can be managed here.'
    } else if (
      error instanceof InvalidValueError &&
      named.length === 1 &&
      blamedControls.length === 1
    ) {
      // The ORM's message starts with the model and field, such as `Post.title`.
      message = error.message.replace(/^\S+/, 'This field')
    }
    if (blamedControls.length === 0) this.alert = `Nothing was saved. ${message}`
    for (const { name } of blamedControls) this.errors.set(name, message)
  }
}
