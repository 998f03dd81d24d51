export { astToString, default as openapiTypeScript } from 'openapi-typescript'
