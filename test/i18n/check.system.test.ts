import { spawnSync } from 'node:child_process'
import {
  appendFileSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs'
import { expect, onTestFinished, test } from 'vitest'

const skep = (...args) =>
  spawnSync(process.execPath, ['dist/cli/skep.js', ...args], { encoding: 'utf8' })

function copyOfSite() {
  mkdirSync('.data', { recursive: true })
  const folder = mkdtempSync('.data/i18n-')
  onTestFinished(() => rmSync(folder, { recursive: true }))
  cpSync('test/i18n/site', folder, { recursive: true })
  return folder
}

test("skep's own texts are a warning until a language has what `skep texts` prints", () => {
  const folder = copyOfSite()
  const before = skep('check', '--app', folder)
  expect(before).toMatchObject({ status: 0, stdout: expect.stringContaining('ok       languages') })
  expect(before.stderr).toMatch(/cy lacks \d+ of skep's own texts/)

  rmSync(`${folder}/conf/locale_cy.ini`)
  cpSync(`${folder}/conf/locale_en-US.ini`, `${folder}/conf/locale_de.ini`)
  appendFileSync(`${folder}/conf/locale_de.ini`, skep('texts').stdout)
  const russian = 'bees[few] = %d\nbees[many] = %d\n'
  cpSync(`${folder}/conf/locale_en-US.ini`, `${folder}/conf/locale_ru.ini`)
  appendFileSync(
    `${folder}/conf/locale_ru.ini`,
    `[hive]\n${russian}${skep('texts', '--lang', 'ru').stdout}`,
  )
  expect(skep('check', '--app', folder)).toMatchObject({ status: 0, stderr: '' })
})

test('`skep texts` refuses a language that it has no rules for', () => {
  expect(skep('texts', '--lang', 'qaa')).toMatchObject({ status: 2, stdout: '' })
})

test('a file in another script does not stand in for a missing key', () => {
  const folder = copyOfSite()
  cpSync(`${folder}/conf/locale_en-US.ini`, `${folder}/conf/locale_zh-CN.ini`)
  writeFileSync(`${folder}/conf/locale_zh-SG.ini`, '')
  writeFileSync(`${folder}/conf/locale_zh-TW.ini`, '')
  const { stdout } = skep('check', '--app', folder)
  expect(stdout).toContain('zh-TW lacks "hi"')
  expect(stdout).not.toContain('zh-SG')
})

test('warns of a comment after a text', () => {
  const folder = copyOfSite()
  appendFileSync(`${folder}/conf/locale_cy.ini`, '[more]\na = Un ; dau #3\nb = Un  ; checked\n')
  const { stderr } = skep('check', '--app', folder)
  expect(stderr.match(/\S+(?= of cy seems to end in a comment)/g)).toEqual(['"more.b"'])
})

test('lists missing keys, missing forms and verbs that do not fit', () => {
  const folder = copyOfSite()
  const write = (path, ...lines) => writeFileSync(`${folder}/${path}`, lines.join('\n'))
  write(
    'views/more.tpl',
    '{{define "x"}}',
    '{{range .}}{{if .}}{{"piped" | i18n .Lang}}{{end}}{{end}}{{end}}',
    '{{str2html (i18n .Lang ".about.")}}{{i18n .Lang .Key}}',
  )
  appendFileSync(`${folder}/conf/locale_en-US.ini`, '[more]\npair = %s has %d\nname = Name: %s\n')
  appendFileSync(`${folder}/conf/locale_cy.ini`, '[more]\npair = %[2]d, %[1]v\nname = Enw\n')
  write('conf/locale_en-GB.ini', 'hi = Hello, %s and %s!')
  write(
    'conf/locale_ru.ini',
    'hi = %d',
    'cheer = 100% sladko',
    'piped = x',
    '[hive]',
    'bees[one] = %s',
    'bees[other] = %d',
    '[more]',
    'pair = %s %d 5%',
    'name = %q',
    '[skep]',
    'requird = x',
    'min_number = %d',
    'Headline = x',
  )

  const { status, stdout } = skep('check', '--app', folder)
  expect(status).toBe(1)
  expect(stdout.match(/(?<=^ {2}).*/gm)).toEqual([
    'cy lacks "piped", which more.tpl:2 uses.',
    '"more.name" of cy leaves out argument 1, a %s.',
    'en-GB lacks "piped", which more.tpl:2 uses.',
    '"hi" of en-GB has %s for argument 2, which is not given.',
    'en-US lacks "piped", which more.tpl:2 uses.',
    'ru lacks ".about.", which more.tpl:3 uses.',
    '"hi" of ru has %d for argument 1, which is a %s.',
    '"hive.bees" of ru in its form [one] has %s for argument 1, which is a %d.',
    '"hive.bees" of ru lacks the plural form [many].',
    '"hive.bees" of ru lacks the plural form [few].',
    '"more.pair" of ru has % for argument 3, which is not given.',
    `"skep.requird" of ru is not one of skep's texts. Did you mean "skep.required"?`,
    '"skep.min_number" of ru has %d for argument 1, which is a %s.',
    `"skep.Headline" of ru is not one of skep's texts. Move a key of your own above [skep].`,
  ])
})

test('a template that calls i18n needs the middleware, or a function of the app', () => {
  const folder = copyOfSite()
  const app = readFileSync(`${folder}/app.ts`, 'utf8').replace(/\.use\(i18n.*/, '')
  writeFileSync(`${folder}/app.ts`, app)
  expect(skep('check', '--app', folder).stdout).toMatch(
    /index.tpl:1:\d+: There is no function "i18n"/,
  )
  writeFileSync(
    `${folder}/app.ts`,
    app.replace('views(host)', "views(host, 'views', { funcs: { i18n: String } })"),
  )
  expect(skep('check', '--app', folder).status).toBe(0)
})
