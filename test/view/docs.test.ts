import { readFileSync } from 'node:fs'
import { createViews } from 'skep/view'
import { expect, test } from 'vitest'

const language = readFileSync('docs/template-language.md', 'utf8')
const functions = readFileSync('docs/template-functions.md', 'utf8')
const data = JSON.parse(/```json\n(.*?)```/s.exec(language)[1])

const tables = (language + functions).match(/^\| Template \| Result \|\n.*\n(?:\|.*\n)+/gm)
const examples = Array.from(
  tables.join('').matchAll(/^\| `(.*)` \| `(.*)` \|$/gm),
  ([, source, result]) => [source.replaceAll('\\|', '|'), result],
)

test.each(examples)('as the docs say, %s gives %s', (source, result) => {
  expect(createViews({ source }).render('source', data)).toBe(result)
})
