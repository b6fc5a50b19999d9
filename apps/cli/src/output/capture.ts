import { PcapWriter } from '@xnplane/capture';
import { fileError } from '../usage-error.ts';

export function openCapture(path: string): PcapWriter {
  try {
    return new PcapWriter(path);
  } catch (error) {
    throw fileError(path, 'written', error);
  }
}
