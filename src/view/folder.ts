import { SkepError } from '../base/errors.ts'
import type { Files } from '../base/host.ts'
import type { Config } from '../config/config.ts'
import { checkAll } from './check.ts'
import type { TemplateError } from './core/error.ts'
import { createEngine, type Engine, type ViewsOptions } from './views.ts'

/** How an app's folder of views is read. */
export interface FolderOptions extends ViewsOptions {
  /** The layout of every page that names no other. */
  layout?: string
}

export type Folder = Record<string, Uint8Array>

export function readFolder(
  files: Files,
  given: string | undefined,
  config: Config | undefined,
): Folder {
  const path = given ?? config?.string('viewspath', 'views') ?? 'views'
  const folder = path.replace(/^\.\/|\/$/g, '')
  // Editors and macOS leave hidden files, such as ._index.tpl, beside the real ones.
  const names = files
    .list(folder)
    .filter((name) => /\.(tpl|tmpl|html|gohtml|txt)$/i.test(name) && !/(^|\/)\./.test(name))
  if (names.length === 0) {
    const remedy =
      'Add a .tpl, .tmpl, .html or .gohtml file, or set viewspath. On Workers, a Data rule must include them.'
    throw new SkepError(
      'VIEWS_FOLDER_EMPTY',
      `There are no templates in the folder "${folder}". ${remedy}`,
    )
  }
  return Object.fromEntries(
    names.map((name) => [name, files.read(`${folder}/${name}`) ?? new Uint8Array()]),
  )
}

export function isSameFolder(a: Folder, b: Folder): boolean {
  const entries = Object.entries(a)
  const isSame = ([name, bytes]: [string, Uint8Array]) => {
    const other = b[name]
    return other?.length === bytes.length && bytes.every((byte, at) => byte === other[at])
  }
  return entries.length === Object.keys(b).length && entries.every(isSame)
}

export function engineFor(
  folder: Folder,
  options: FolderOptions,
  config: Config | undefined,
  hasI18n = true,
): Engine {
  const configured =
    config && ([config.string('templateleft', ''), config.string('templateright', '')] as const)
  return createEngine(folder, { ...options, delimiters: options.delimiters ?? configured }, hasI18n)
}

/**
 * Checks every template of a folder without rendering, and gives each error with its place.
 * Pass the options that {@link views} gets, and the config if it sets the folder or the delimiters.
 * A call of `i18n` is an error, unless `i18n: true` says that the app uses `skep/i18n`.
 *
 * @example
 * expect(checkViews(host, 'views', { layout: 'layout.tpl' })).toEqual([])
 */
export function checkViews(
  host: { files: Files },
  folder?: string,
  options: FolderOptions & { config?: Config; i18n?: boolean } = {},
): TemplateError[] {
  const { config, layout, i18n = false } = options
  const files = readFolder(host.files, folder, config)
  return checkAll(engineFor(files, options, config, i18n), layout)
}
