export { type OpenApiOptions, openapi } from './document/document.ts'
export type { OpenApiDocument } from './document/model.ts'
export { apiDocs } from './page/app.ts'
