export { AttachedHost, type AttachOptions, handledNames, isQuestion } from './attached-host.ts';
export { clientLayout } from './client-layout.ts';
