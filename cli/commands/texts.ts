import { builtInSection, builtInTexts } from '../../src/i18n/built-in-texts.ts'
import { command } from '../base/command.ts'
import { print } from '../base/terminal.ts'

export const texts = command({
  summary: "Print skep's own texts, as a section for a locale file.",
  flags: {},
  async run() {
    // The empty line ends the last line of a file that this is appended to.
    print(`\n[${builtInSection}]`)
    for (const [key, text] of Object.entries(builtInTexts())) print(`${key} = ${text}`)
  },
})
