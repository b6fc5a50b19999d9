/** A PDU has up to 4 MiB, and its JSON several times that. */
const MAX_BYTES = 64 * 1024 * 1024;

export const MESSAGE_LIMITS = {
  'grpc.max_receive_message_length': MAX_BYTES,
  'grpc.max_send_message_length': MAX_BYTES,
} as const;
