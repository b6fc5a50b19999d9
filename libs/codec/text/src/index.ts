export { closest } from './closest.ts';
export { decodeText, encodingOf, HEAD_BYTES, type Line, LineSplitter } from './decoding.ts';
