import { createViews } from 'skep/view'

/** Renders one template, named `main`. */
export const render = (source, data?, options?) =>
  createViews({ main: source }, options).render('main', data, options)

/** The same, with nothing escaped. */
export const text = (source, data?, options?) => render(source, data, { mode: 'text', ...options })
