/** Requests to an app from one browser, which keeps the last cookie that it was given. */
export function visitor(app, origin = 'http://localhost') {
  async function visit(path, headers = {}) {
    const response = await app.request(origin + path, {
      headers: { cookie: visit.cookie, ...headers },
    })
    const [setCookie] = response.headers.getSetCookie()
    if (setCookie) visit.cookie = setCookie.split(';')[0]
    const text = await response.text()
    return {
      status: response.status,
      headers: response.headers,
      setCookie,
      body: /^[[{]/.test(text) ? JSON.parse(text) : text,
    }
  }
  visit.cookie = ''
  return visit
}

/** A store that notes the name of each call. */
export function watched(store) {
  const calls = []
  const noted = ([name, member]) => [
    name,
    typeof member === 'function' ? (...args) => calls.push(name) && member(...args) : member,
  ]
  return {
    store: Object.fromEntries(Object.entries(store).map(noted)),
    calls: () => calls.splice(0),
  }
}
