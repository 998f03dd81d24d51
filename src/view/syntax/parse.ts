// Parses a file's text and actions into statements. `pipeline.ts` parses what is inside an action.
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

const keywords = ['if', 'with', 'range', 'break', 'continue', 'template', 'block', 'define']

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

function addDefinition(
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
    // A file's own body starts at 0, and is added last. The `define` is the better place to show.
    syntaxError(`"${name}" is defined twice in this file.`, at > 0 ? { source, at } : earlier)
  }
}

function definitionBody(parsing: FileParsing, name: string, opener: Token): void {
  const body = statements({ ...deeper(parsing, opener), variables: new Variables(), inLoop: false })
  end(parsing, opener)
  addDefinition(parsing, name, body, opener, opener.text === 'block')
}

function templateName({ tokens }: Parsing): string {
  return unquote(tokens.expect('string', 'a template name in double quotes'))
}

function conditional(parsing: FileParsing, kind: 'if' | 'with', opener: Token): Statement {
  const branches: Branch[] = []
  let otherwise: Statement[] = []
  let hasElse: boolean
  do {
    branches.push({ test: closedPipeline(parsing), body: statements(parsing) })
    hasElse = opens(parsing, 'else')
  } while (hasElse && parsing.tokens.accept(kind))
  if (hasElse) {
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

function jump(parsing: FileParsing, kind: 'break' | 'continue', opener: Token): Statement {
  close(parsing)
  if (!parsing.inLoop) syntaxError(`${kind} must be inside a range.`, opener)
  return { kind, source: opener.source, at: opener.at }
}

function templateCall(parsing: FileParsing, { source, at }: Token): Statement {
  const name = templateName(parsing)
  const value = parsing.tokens.peek().kind === 'close' ? undefined : pipeline(parsing)
  close(parsing)
  const call = { kind: 'template', name, value, source, at } as const
  parsing.file.includes.push(call)
  return call
}

/** A block is a definition and a call of it. */
function block(parsing: FileParsing, opener: Token): Statement {
  const name = templateName(parsing)
  const value = closedPipeline(parsing)
  definitionBody(parsing, name, opener)
  return { kind: 'template', name, value, source: opener.source, at: opener.at }
}

function define(parsing: FileParsing, opener: Token): undefined {
  const name = templateName(parsing)
  if (parsing.depth > 0) {
    syntaxError('define must be at the top level of a file. Use block here.', opener)
  }
  close(parsing)
  definitionBody(parsing, name, opener)
}

/** The statement of the action whose opening delimiter was just read. A `define` leaves none. */
function action(parsing: FileParsing): Statement | undefined {
  const { tokens, variables } = parsing
  const opener = tokens.peek()
  const { text: word, source, at } = opener
  if (!keywords.includes(word)) {
    return { kind: 'action', value: closedPipeline(parsing), source, at }
  }
  tokens.next()
  switch (word) {
    case 'if':
    case 'with':
      return variables.within(() => conditional(deeper(parsing, opener), word, opener))
    case 'range':
      return variables.within(() => range(deeper(parsing, opener), opener))
    case 'break':
    case 'continue':
      return jump(parsing, word, opener)
    case 'template':
      return templateCall(parsing, opener)
    case 'block':
      return block(parsing, opener)
    default:
      return define(parsing, opener)
  }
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
  addDefinition(parsing, source.name, body, { source, at: 0 })
  return file
}
