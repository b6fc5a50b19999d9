import { gunzipSync } from 'node:zlib';
import { createFileRegistry, type FileRegistry, fromBinary } from '@bufbuild/protobuf';
import { FileDescriptorSetSchema } from '@bufbuild/protobuf/wkt';
import { gzippedDescriptors } from '../../generated/descriptors.ts';
import { healthDescriptor } from './health.ts';

let registry: FileRegistry | undefined;

/** The public protos as the build compiled them, and the health service's. */
export function descriptors(): FileRegistry {
  if (registry === undefined) {
    const set = fromBinary(FileDescriptorSetSchema, gunzipSync(Buffer.from(gzippedDescriptors, 'base64')));
    set.file.push(healthDescriptor());
    registry = createFileRegistry(set);
  }
  return registry;
}
