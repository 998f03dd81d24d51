import { type Place, type Source, syntaxError } from '../core/error.ts'
import { unquote } from './literals.ts'
import { deeper, type Parsing, pipeline } from './pipeline.ts'
import { type Delimiters, type Token, TokenReader } from './tokens.ts'
import type { Branch, Expression, ParsedFile, Statement } from './tree.ts'
import { Variables } from './variables.ts'

interface FileParsing extends Parsing {
  file: ParsedFile
  inLoop: boolean
}

function close({ tokens }: Parsing): void {
  tokens.expect('close', 'the end of the action')
}

function closedPipeline(parsing: Parsing, inRange?: boolean): Expression {
  const value = pipeline(parsing, inRange)
  close(parsing)
  return value
}

/** Steps over the start of an action, if its first word is `keyword`. */
function opens({ tokens }: Parsing, keyword: string): boolean {
  if (tokens.peek().kind !== 'open' || tokens.peek(1).text !== keyword) return false
  tokens.next()
  return tokens.accept(keyword)
}

function end(parsing: Parsing, opener: Token): void {
  if (opens(parsing, 'end')) {
    close(parsing)
  } else if (parsing.tokens.peek().kind === 'end') {
    syntaxError(`This ${opener.text} has no end.`, opener)
  } else {
    syntaxError(`This ${opener.text} cannot have an else here.`, parsing.tokens.peek())
  }
}

function define(
  { file }: FileParsing,
  name: string,
  body: Statement[],
  { source, at }: Place,
  block = false,
): void {
  const empty = body.every((statement) => statement.kind === 'text' && !statement.text.trim())
  const earlier = file.definitions.get(name)
  if (!earlier || earlier.empty) {
    file.definitions.set(name, { body, block, empty, source, at })
  } else if (!empty) {
    syntaxError(`"${name}" is defined twice in this file.`, at > 0 ? { source, at } : earlier)
  }
}

function definition(parsing: FileParsing, name: string, opener: Token): void {
  const body = statements({ ...deeper(parsing, opener), variables: new Variables(), inLoop: false })
  end(parsing, opener)
  define(parsing, name, body, opener, opener.text === 'block')
}

function templateName({ tokens }: Parsing): string {
  return unquote(tokens.expect('string', 'a template name in double quotes'))
}

function conditional(parsing: FileParsing, kind: 'if' | 'with', opener: Token): Statement {
  const branches: Branch[] = []
  let otherwise: Statement[] = []
  let more: boolean
  do {
    branches.push({ test: closedPipeline(parsing), body: statements(parsing) })
    more = opens(parsing, 'else')
  } while (more && parsing.tokens.accept(kind))
  if (more) {
    close(parsing)
    otherwise = statements(parsing)
  }
  end(parsing, opener)
  return { ...opener, kind, branches, otherwise }
}

function range(parsing: FileParsing, opener: Token): Statement {
  const value = closedPipeline(parsing, true)
  const body = statements({ ...parsing, inLoop: true })
  const hasElse = opens(parsing, 'else')
  if (hasElse) close(parsing)
  const otherwise = hasElse ? statements(parsing) : []
  end(parsing, opener)
  return { ...opener, kind: 'range', value, body, otherwise }
}

function action(parsing: FileParsing): Statement | undefined {
  const { tokens, variables } = parsing
  const opener = tokens.peek()
  const { text: kind, source, at } = opener
  if (!/^(if|with|range|break|continue|template|block|define)$/.test(kind)) {
    return { kind: 'action', value: closedPipeline(parsing), source, at }
  }
  tokens.next()
  if (kind === 'if' || kind === 'with') {
    return variables.within(() => conditional(deeper(parsing, opener), kind, opener))
  }
  if (kind === 'range') return variables.within(() => range(deeper(parsing, opener), opener))
  if (kind === 'break' || kind === 'continue') {
    close(parsing)
    return parsing.inLoop
      ? { kind, source, at }
      : syntaxError(`${kind} must be inside a range.`, opener)
  }
  const name = templateName(parsing)
  if (kind === 'define') {
    if (parsing.depth > 0) {
      syntaxError('define must be at the top level of a file. Use block here.', opener)
    }
    close(parsing)
    return void definition(parsing, name, opener)
  }
  const value =
    kind === 'template' && tokens.peek().kind === 'close' ? undefined : pipeline(parsing)
  close(parsing)
  const call = { kind: 'template', name, value, source, at } as const
  if (kind === 'block') {
    definition(parsing, name, opener)
  } else {
    parsing.file.includes.push(call)
  }
  return call
}

/** Everything up to an `else`, an `end` or the end of the file. */
function statements(parsing: FileParsing): Statement[] {
  const { tokens } = parsing
  return parsing.variables.within(() => {
    const list: Statement[] = []
    while (tokens.peek().kind !== 'end') {
      if (tokens.peek().kind === 'open' && /^(else|end)$/.test(tokens.peek(1).text)) break
      const token = tokens.next()
      const statement = token.kind === 'text' ? { ...token, kind: token.kind } : action(parsing)
      if (statement) list.push(statement)
    }
    return list
  })
}

export function parse(
  source: Source,
  delimiters: Delimiters,
  functions: Parsing['functions'],
): ParsedFile {
  const file: ParsedFile = { source, definitions: new Map(), includes: [] }
  const tokens = new TokenReader(source, delimiters)
  const parsing = { file, tokens, functions, variables: new Variables(), depth: 0, inLoop: false }
  const body = statements(parsing)
  if (tokens.next().kind !== 'end') {
    syntaxError(`This ${tokens.peek().text} belongs to nothing.`, tokens.peek())
  }
  define(parsing, source.name, body, { source, at: 0 })
  return file
}
