import { defineConfig } from 'vitest/config';

/** Faults of real servers that take too long for every change. Each file has the machine to itself. */
export default defineConfig({
  test: {
    include: ['test/faults/**/*.fault.ts'],
    fileParallelism: false,
    testTimeout: 180_000,
    hookTimeout: 240_000,
    server: { deps: { external: [/\/generated\/\w+\.js$/] } },
  },
});
