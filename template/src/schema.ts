import { defineSchema, f } from 'skep/orm'

// After a change here, run: npx skep makemigrations
export const schema = defineSchema({
  Note: { id: f.id(), text: f.string(200), createdAt: f.datetime().setOnCreate() },
})
