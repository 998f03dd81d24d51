// How to ask other libraries for JSON Schema, so that a type it cannot name is described and not refused.

/** Types that JSON Schema cannot name. `x-native` says what to make of the text. */
export const natives: Record<string, { type: 'string'; format: string; 'x-native'?: 'bigint' | 'date' }> = {
  bigint: { type: 'string', format: 'int64', 'x-native': 'bigint' },
  date: { type: 'string', format: 'date-time', 'x-native': 'date' },
  file: { type: 'string', format: 'binary' },
}

/** The `libraryOptions` of Standard JSON Schema, by vendor. */
export const libraryOptions: Record<string, Record<string, unknown>> = {
  zod: {
    unrepresentable: 'any',
    override: ({ zodSchema, jsonSchema }: { zodSchema: { _zod: { def: { type: string } } }; jsonSchema: object }) =>
      Object.assign(jsonSchema, natives[zodSchema._zod.def.type]),
  },
  valibot: {
    errorMode: 'ignore',
    overrideSchema: ({ valibotSchema }: { valibotSchema: { type: string } }) => natives[valibotSchema.type],
  },
  arktype: {
    fallback: {
      date: () => natives.date,
      domain: ({ domain }: { domain: string }) => natives[domain] ?? {},
      default: ({ base }: { base: object }) => base,
    },
  },
}
