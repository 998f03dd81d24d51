import type { Problem } from '../base/errors.ts'

const style = `:root{color-scheme:light dark}body{font:1rem/1.5 system-ui,sans-serif;max-width:52rem;margin:12vh auto;\
padding:0 1.25rem}pre{padding:1rem;overflow:auto;border-radius:.5rem;background:#8882;font-size:.85rem}`

const maxReports = 10

/** An error as dev mode shows it. */
export interface ErrorReport {
  name: string
  message: string
  stack?: string
}

/** A missing value gives no text. */
function escapeHtml(text: unknown): string {
  return String(text ?? '').replace(/[&<>"']/g, (letter) => `&#${letter.charCodeAt(0)};`)
}

/** The error and then each of its causes. */
export function reportsOf(error: unknown): ErrorReport[] {
  const reports: ErrorReport[] = []
  let current = error
  // The limit also ends a chain of causes that loops.
  while (current !== undefined && reports.length < maxReports) {
    if (!(current instanceof Error)) {
      return [...reports, { name: 'Value', message: String(current) }]
    }
    reports.push({ name: current.name, message: current.message, stack: current.stack })
    current = current.cause
  }
  return reports
}

function faultList(errors: unknown): string {
  if (!Array.isArray(errors)) return ''
  const items = errors.map(
    (error) => `<li><b>${escapeHtml(error?.path)}</b> ${escapeHtml(error?.message)}</li>`,
  )
  return `<ul>${items.join('')}</ul>`
}

function reportSection({ name, message, stack = '' }: ErrorReport, index: number): string {
  const heading = index === 0 ? name : `Caused by ${name}`
  // Not every engine starts a stack with the message.
  const text = stack.includes(message) ? stack : `${message}\n${stack}`
  return `<h2>${escapeHtml(heading)}</h2><pre tabindex="0">${escapeHtml(text)}</pre>`
}

/** The built-in error page. `reports` is empty outside dev mode. */
export function errorHtml(
  problem: Problem,
  footer: string,
  reports: readonly ErrorReport[],
  lang = 'en',
): string {
  const title = escapeHtml(`${problem.status} ${problem.title}`)
  return `<!doctype html><html lang="${lang}"><meta charset="utf-8">\
<meta name="viewport" content="width=device-width,initial-scale=1"><title>${title}</title><style>${style}</style>\
<main><h1>${title}</h1><p>${escapeHtml(problem.detail)}</p>${faultList(problem.errors)}\
${reports.map(reportSection).join('')}<p><small>${escapeHtml(footer)}</small></p></main></html>`
}
