export { array, object, record } from './types/collections.ts'
export { file } from './types/file.ts'
export { model } from './types/model.ts'
export {
  decimal,
  float,
  int,
  int8,
  int16,
  int32,
  int64,
  uint8,
  uint16,
  uint32,
  uint64,
} from './types/numbers.ts'
export { bool, bytes, date, datetime, json } from './types/scalars.ts'
export { oneOf as enum, string } from './types/string.ts'
