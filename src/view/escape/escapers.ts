import { refuse } from '../core/error.ts'
import { type Context, isComment, type State } from './context.ts'
import { cssString, cssValue } from './css.ts'
import { attributeName, frameText, htmlText, quotedValue, rcdata, unquotedValue } from './html.ts'
import { jsRegExp, jsString, jsTemplate, jsValue, scriptUrlText } from './script.ts'
import { filterUrl, normalizeUrl, srcset, urlComponent } from './url.ts'

/** One stage of escaping. The last of a chain always gives a string. */
export type Escaper = (value: unknown) => unknown

const byState: Partial<Record<State, Escaper>> = {
  text: htmlText,
  rcdata,
  name: attributeName,
  srcset,
  srcdoc: frameText,
  js: jsValue,
  jsString,
  jsTemplate,
  jsRegExp,
  css: cssValue,
}

function forLanguage({ state, urlPart }: Context): Escaper[] {
  if (isComment(state)) return [() => '']
  if (state !== 'url' && state !== 'cssUrl' && state !== 'cssString') {
    const escaper = byState[state]
    return escaper ? [escaper] : []
  }
  if (urlPart === 'unknown') {
    refuse(
      'This value could be in different parts of its URL. Move it into the branch, or the ? out of it.',
    )
  }
  if (urlPart === 'script') return [scriptUrlText, normalizeUrl]
  if (urlPart === 'query') return [urlComponent]
  const encode = state === 'cssString' ? cssString : normalizeUrl
  return urlPart === 'start' ? [filterUrl, encode] : [encode]
}

/**
 * The stages that make a value safe in a context: for its language, and then for the attribute
 * around it.
 */
export function escapersFor(context: Context): Escaper[] {
  const stages = forLanguage(context)
  if (context.delimiter) stages.push(context.delimiter === ' ' ? unquotedValue : quotedValue)
  return stages
}

/**
 * Whether a template's own `html` or `urlquery` does the work of a stage, so that it is not done
 * twice.
 */
export function standsFor(name: string, stage: Escaper): boolean {
  const stages: Escaper[] =
    name === 'html' ? [htmlText, rcdata, quotedValue] : [normalizeUrl, urlComponent]
  return stages.includes(stage)
}
