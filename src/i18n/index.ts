export type { Translator } from '../base/translator.ts'
export { type I18nOptions, i18n, type Languages } from './middleware.ts'
export type { Texts } from './texts.ts'
