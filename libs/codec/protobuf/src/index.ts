export { Converter } from './converter.ts';
export * from './layout.ts';
export { enumValueName, fieldName, pascalCase } from './names.ts';
export { fieldTypeText, protoText } from './proto-text.ts';
