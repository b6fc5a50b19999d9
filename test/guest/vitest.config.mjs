export default {
  cacheDir: '/run/vite',
  test: {
    include: ['libs/adapters/sctp/src/{endpoint,peers}.test.ts', 'test/sctp/dscp.test.ts', 'test/guest/*.guest.ts'],
    reporters: ['verbose'],
    // The guest's processor is emulated.
    testTimeout: 240_000,
    hookTimeout: 240_000,
    fileParallelism: false,
  },
};
