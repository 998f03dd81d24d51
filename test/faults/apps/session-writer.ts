// Saves two keys of a file session together, for ever, and says each number once it is saved.
import { sessionManager } from 'skep/session'
import { fileStore } from 'skep/session/file'

const session = await sessionManager({ store: fileStore(process.env.FOLDER) }).open(
  process.env.TOKEN,
)
for (let count = session.get('count') + 1; ; count++) {
  session.set('count', count)
  session.set('copy', `${count} `.repeat(10_000))
  await session.save()
  console.log(`saved ${count}`)
}
