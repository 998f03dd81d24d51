import { builtInTable } from '../../src/i18n/built-in-messages.ts'
import { builtInSection } from '../../src/i18n/built-in-texts.ts'
import { canonicalTag, everydayForms } from '../../src/i18n/language.ts'
import { command, misuse } from '../base/command.ts'
import { print } from '../base/terminal.ts'

/** The plural forms that a locale file needs for a language. */
function formsOf(lang: string): string[] {
  const tag = canonicalTag(lang)
  if (!tag || Intl.PluralRules.supportedLocalesOf(tag).length === 0) {
    throw misuse(`Intl has no plural rules for "${lang}". Give --lang a tag such as nb-NO.`)
  }
  const needed = [...everydayForms(new Intl.PluralRules(tag)), 'other']
  return ['zero', 'one', 'two', 'few', 'many', 'other'].filter((form) => needed.includes(form))
}

export const texts = command({
  summary: "Print skep's own texts, as a section for a locale file.",
  flags: { lang: { value: 'TAG', help: 'Give each text the plural forms of this language.' } },
  async run({ lang = 'en' }) {
    const pluralForms = formsOf(lang)
    // The empty line ends the last line of a file that this is appended to.
    print(`\n[${builtInSection}]`)
    for (const [fullKey, forms] of builtInTable()) {
      const key = fullKey.slice(`${builtInSection}.`.length)
      const other = forms.get('other')
      if (forms.size === 1) {
        print(`${key} = ${other}`)
      } else {
        for (const form of pluralForms) print(`${key}[${form}] = ${forms.get(form) ?? other}`)
      }
    }
  },
})
