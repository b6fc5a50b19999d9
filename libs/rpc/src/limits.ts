/** A PDU has up to 4 MiB, and its JSON several times that. */
const MOST_BYTES = 64 * 1024 * 1024;

export const MESSAGE_LIMITS = {
  'grpc.max_receive_message_length': MOST_BYTES,
  'grpc.max_send_message_length': MOST_BYTES,
} as const;
