// These install or build things, so each is a script of its own, outside `npm test`.
export default {
  test: {
    include: ['test/proofs/*.proof.ts'],
    reporters: ['verbose'],
    testTimeout: 600_000,
    hookTimeout: 1_800_000,
    fileParallelism: false,
  },
};
