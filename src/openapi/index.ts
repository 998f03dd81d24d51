export { type OpenApiOptions, openapi } from './document.ts'
export type { OpenApiDocument } from './model.ts'
export { apiDocs } from './page/app.ts'
