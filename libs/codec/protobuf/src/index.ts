export { Converter } from './converter.ts';
export { exampleOf } from './example.ts';
export { fieldPath } from './field-path.ts';
export { fromPlain } from './from-plain.ts';
export * from './layout.ts';
export { enumValueName, fieldName, pascalCase } from './names.ts';
export { commentLines, fieldTypeText, protoText } from './proto-text.ts';
export { CELL_TYPES } from './text-forms.ts';
