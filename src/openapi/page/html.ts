import { html } from 'hono/html'
import type { JsonSchema } from '../../base/standard-schema.ts'
import { formTypes } from '../../bind/core/format.ts'
import { resolveIn } from '../document/components.ts'
import type { OpenApiDocument, Operation, SecurityScheme } from '../document/model.ts'
import { exampleOf, notesOn, typeText } from './schema-text.ts'

type Schemas = OpenApiDocument['components']['schemas']

interface Entry {
  readonly path: string
  readonly method: string
  readonly operation: Operation
}

/** `where` is the part of the request that the page's script puts the value in. */
function inputFor(name: string, where: string, schema: JsonSchema) {
  // A page cannot set the Cookie header.
  if (where === 'cookie') return html`<input disabled placeholder="Sent by the browser">`
  const [type] = [schema.type].flat()
  const attributes = html`name="${name}" data-in="${where}" ${where === 'path' && 'required'}`
  const choices =
    type === 'boolean' ? [true, false] : schema.enum?.filter((choice) => choice !== null)
  if (choices) {
    const options = choices.map((choice) => html`<option>${String(choice)}</option>`)
    return html`<select ${attributes}><option></option>${options}</select>`
  }
  if ((schema.items ?? schema).format === 'binary') {
    return html`<input ${attributes} type="file" ${type === 'array' && 'multiple'}>`
  }
  return html`<input ${attributes} type="${schema.format === 'password' ? 'password' : 'text'}">`
}

function control(
  name: string,
  where: string,
  required: boolean,
  given: JsonSchema,
  schemas: Schemas,
) {
  const schema = resolveIn(schemas, given)
  const [type] = [schema.type].flat()
  const takesJson = type === 'object' || resolveIn(schemas, schema.items ?? {}).type === 'object'
  const expected = takesJson
    ? `JSON text such as ${JSON.stringify(exampleOf(schema, schemas))}`
    : typeText(schema)
  const notes = [where, expected, notesOn(schema)].filter(Boolean).join(' · ')
  return html`<label><span><b>${name}</b>${required && html` <em>required</em>`}
    <small>${notes}</small></span>${inputFor(name, where, schema)}</label>`
}

function bodyControls({ requestBody }: Operation, schemas: Schemas) {
  const types = Object.keys(requestBody?.content ?? {})
  const [first] = Object.entries(requestBody?.content ?? {})
  if (!first) return ''
  const [type, { schema }] = first
  const heading = html`<h3>Body <small>${types.join(', ')}</small></h3>`
  if (formTypes.includes(type)) {
    const parts = (schema.allOf ?? [schema]).map((part) => resolveIn(schemas, part))
    const fields = parts.flatMap(({ properties = {}, required = [] }) =>
      Object.entries(properties).map(([name, inner]) =>
        control(name, 'form', required.includes(name), inner, schemas),
      ),
    )
    return html`${heading}${fields}`
  }
  const example =
    type === 'application/json' ? JSON.stringify(exampleOf(schema, schemas), null, 2) : ''
  return html`${heading}<div class="pair"><pre tabindex="0">${typeText(resolveIn(schemas, schema))}</pre>
    <textarea data-in="body" name="${type}" aria-label="Body" spellcheck="false" rows="6">${example}</textarea></div>`
}

function responseRows({ responses }: Operation) {
  return Object.entries(responses).map(([status, { description, content = {} }]) => {
    const text = typeText(Object.values(content)[0]?.schema ?? {})
    const body = text.includes('\n')
      ? html`<pre tabindex="0">${text}</pre>`
      : text !== 'any' && html` <code>${text}</code>`
    return html`<dt>${status}</dt><dd>${description}${body}</dd>`
  })
}

function operationBlock({ path, method, operation }: Entry, schemas: Schemas) {
  const { summary, description, deprecated, parameters = [] } = operation
  const controls = parameters.map(({ name, in: where, required, schema, content }) =>
    control(name, where, required, schema ?? content?.['application/json']?.schema ?? {}, schemas),
  )
  return html`<details>
    <summary><b class="method ${method}">${method.toUpperCase()}</b> <code>${path}</code>
      <span>${summary}${deprecated && html` <em>deprecated</em>`}</span></summary>
    <form data-method="${method.toUpperCase()}" data-path="${path}">
      ${description && html`<p>${description}</p>`}
      ${controls.length > 0 && html`<h3>Parameters</h3>`}${controls}
      ${bodyControls(operation, schemas)}
      <button>Send</button><output></output>
      <h3>Responses</h3><dl>${responseRows(operation)}</dl>
    </form>
  </details>`
}

function credentialControl([title, security]: [string, SecurityScheme]) {
  const { type, name, in: where, scheme = 'bearer', description } = security
  if (where === 'cookie' || type === 'mutualTLS') {
    return html`<p><b>${title}</b> is sent by the browser. ${description}</p>`
  }
  const prefix = type === 'apiKey' ? '' : `${scheme.charAt(0).toUpperCase()}${scheme.slice(1)} `
  return html`<label><span><b>${title}</b><small>${name ?? 'Authorization'}: ${prefix}… ${description}</small></span>
    <input type="password" autocomplete="off" name="${name ?? 'Authorization'}" data-in="${where ?? 'header'}" data-prefix="${prefix}"></label>`
}

/** The whole page. It reads without its script, which only sends the requests. */
export function renderPage({ info, paths, components, servers }: OpenApiDocument, base: string) {
  const { schemas, securitySchemes } = components
  const entries = Object.entries(paths).flatMap(([path, item]) =>
    Object.entries(item).map(([method, operation]) => ({ path, method, operation })),
  )
  const groupOf = ({ operation }: Entry) => operation.tags?.[0] ?? 'Routes'
  const groups = [...new Set(entries.map(groupOf))].map((group) => {
    const members = entries.filter((entry) => groupOf(entry) === group)
    return html`<h2>${group}</h2>${members.map((entry) => operationBlock(entry, schemas))}`
  })
  const named = Object.entries(schemas).map(
    ([name, schema]) =>
      html`<details><summary><code>${name}</code></summary><pre tabindex="0">${typeText(schema)}</pre></details>`,
  )
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${info.title}</title>
<link rel="stylesheet" href="${base}/page.css"><script type="module" src="${base}/page.js"></script>
<main data-server="${servers?.[0]?.url}">
  <h1>${info.title} <small>${info.version}</small></h1>
  <p>${info.description} <a href="${base}/openapi.json">openapi.json</a></p>
  ${securitySchemes && html`<section id="credentials"><h2>Credentials</h2>${Object.entries(securitySchemes).map(credentialControl)}</section>`}
  ${groups}
  ${named.length > 0 && html`<h2>Types</h2>`}${named}
</main>
</html>`
}
