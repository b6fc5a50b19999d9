import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    testTimeout: 60_000,
    hookTimeout: 180_000,
    // The generated codecs are plain JavaScript without imports, and too large to be worth transforming.
    server: { deps: { external: [/\/generated\/\w+\.js$/] } },
    projects: [
      {
        extends: true,
        test: {
          name: 'local',
          include: ['{apps,libs,test,tools}/**/*.test.ts'],
          exclude: ['test/cluster/**', '**/node_modules/**'],
        },
      },
      // These start Kafka, Redis and many processes, so each has the machine to itself.
      {
        extends: true,
        test: {
          name: 'cluster',
          include: ['test/cluster/**/*.test.ts'],
          fileParallelism: false,
          sequence: { groupOrder: 1 },
        },
      },
    ],
  },
});
