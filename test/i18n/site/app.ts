import { createApp } from 'skep'
import { i18n } from 'skep/i18n'
import { views } from 'skep/view'

export default function site({ host }) {
  return createApp(host)
    .use(i18n(host, { default: 'en-US' }))
    .use(views(host))
    .get('/', (c) => c.var.view('index.tpl'))
    .get('/month', (c) => c.text(new Date(1e9).toLocaleString('cy', { month: 'long' })))
}
