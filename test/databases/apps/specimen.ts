import { defineSchema, f } from 'skep/orm'

/** A row of the values that clients are most likely to treat differently on Workers. */
export const schema = defineSchema({
  Specimen: {
    id: f.id(),
    big: f.int64(),
    bytes: f.bytes(),
    price: f.decimal(6, 2),
    at: f.datetime(),
    text: f.text(),
  },
})

export const sample = {
  big: 9007199254740993n,
  bytes: Uint8Array.of(0, 255, 128, 1),
  price: '0.90',
  at: new Date('2024-03-31T01:30:00.123Z'),
  text: "\ufeffit's \\ 😀",
}
