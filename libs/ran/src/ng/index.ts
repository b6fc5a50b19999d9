export * from './amfs.ts';
export * from './causes.ts';
export { toNgap, toXnap } from './counterparts.ts';
export * from './from-amf.ts';
export * from './pass-through.ts';
export * from './values.ts';
