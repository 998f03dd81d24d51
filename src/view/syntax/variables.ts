import { didYouMean } from '../../base/suggest.ts'
import { syntaxError } from '../core/error.ts'
import type { Token } from './tokens.ts'

/** Gives each variable of one definition a numbered slot, so that rendering looks up no names. */
export class Variables {
  readonly #scopes = [new Map([['$', 0]])]
  #count = 1

  reserve(): number {
    const slot = this.#count
    this.#count++
    return slot
  }

  declare(name: string): number {
    const slot = this.reserve()
    this.#scopes.at(-1)?.set(name, slot)
    return slot
  }

  find(token: Token): number {
    const slot = this.#scopes.findLast((scope) => scope.has(token.text))?.get(token.text)
    if (slot !== undefined) return slot
    const names = this.#scopes.flatMap((scope) => [...scope.keys()]).filter((name) => name !== '$')
    const hint =
      didYouMean(token.text, names) || ' A variable lasts from its := to the end of that block.'
    return syntaxError(`The variable ${token.text} is not declared here.${hint}`, token)
  }

  /** Forgets what `parse` declares once it returns. */
  within<Result>(parse: () => Result): Result {
    this.#scopes.push(new Map())
    const result = parse()
    this.#scopes.pop()
    return result
  }
}
