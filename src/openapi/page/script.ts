/**
 * What the page runs: it sends a form as its operation's request and shows the answer. Text, so no
 * build step is needed.
 */
export const script = String.raw`
function requestOf(form) {
  const { method } = form.dataset
  let { path } = form.dataset
  const query = new URLSearchParams()
  const headers = new Headers({ accept: 'application/json' })
  let body
  const credentials = document.querySelectorAll('#credentials [data-in]')
  for (const control of [...credentials, ...form.querySelectorAll('[data-in]')]) {
    const { name, files, dataset: { in: where, prefix = '' } } = control
    if (where === 'form') body ??= new FormData()
    if (!control.value) continue
    const value = prefix + (prefix === 'Basic ' ? btoa(control.value) : control.value)
    if (where === 'path') path = path.replace('{' + name + '}', encodeURIComponent(value))
    if (where === 'header') headers.set(name, value)
    if (where === 'form') for (const item of files ?? [value]) body.append(name, item)
    if (where === 'query') query.append(name, value)
    if (where === 'body') {
      headers.set('content-type', name)
      body = value
    }
  }
  // A bare comma separates the items of a list.
  const search = String(query).replaceAll('%2C', ',')
  const server = document.querySelector('main').dataset.server.replace(/\/$/, '')
  return [server + path + (search && '?' + search), { method, headers, body }]
}

// Indents by tokens, since parsing would round a large number.
function indent(json) {
  let depth = 0
  const line = () => '\n' + '  '.repeat(depth)
  return json.replace(/"(?:\\.|[^"\\])*"|\{\}|\[\]|[{}[\],:]|\s+/g, (token) => {
    if (token === '{' || token === '[') {
      depth++
      return token + line()
    }
    if (token === '}' || token === ']') {
      depth--
      return line() + token
    }
    if (token === ',') return ',' + line()
    return token === ':' ? ': ' : token.trim()
  })
}

function show(output, title, text, ok) {
  const heading = Object.assign(document.createElement('b'), { textContent: title, className: ok ? 'ok' : 'failed' })
  const body = Object.assign(document.createElement('pre'), { textContent: text, tabIndex: 0 })
  output.replaceChildren(heading, ...(text ? [body] : []))
}

document.addEventListener('submit', async (event) => {
  event.preventDefault()
  const output = event.target.querySelector('output')
  output.textContent = 'Sending…'
  try {
    const [url, init] = requestOf(event.target)
    const response = await fetch(url, init)
    const text = await response.text()
    const json = /json/.test(response.headers.get('content-type'))
    const title = response.status + ' · ' + init.method + ' ' + url.split('?')[0]
    show(output, title, json ? indent(text) : text, response.ok)
  } catch (error) {
    show(output, 'The request failed', error.message, false)
  }
})
`
