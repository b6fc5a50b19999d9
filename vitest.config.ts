import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

/** These depend on real timers, or on the order of two processes' stamps, so each has the machine to itself. */
const ALONE = ['faults', 'scenarios', 'security', 'telemetry'].map((name) => `test/cluster/${name}.test.ts`);

export default defineConfig({
  test: {
    // The default keeps a core free, but most files spend much of their time waiting for a process.
    maxWorkers: Math.min(availableParallelism(), 6),
    testTimeout: 60_000,
    hookTimeout: 180_000,
    // The generated codecs are plain JavaScript without imports, and too large to be worth transforming.
    server: { deps: { external: [/\/generated\/\w+\.js$/] } },
    coverage: {
      include: ['{apps,libs}/**/src/**/*.ts'],
      exclude: ['libs/testing/**', '**/*.d.ts'],
      reporter: ['text-summary', 'html'],
    },
    projects: [
      // These need no service. They share their modules, because loading the procedures takes longer than most files run.
      {
        extends: true,
        test: { name: 'unit', include: ['{apps,libs,tools}/**/*.test.ts'], isolate: false },
      },
      {
        extends: true,
        test: {
          name: 'local',
          include: ['test/**/*.test.ts'],
          exclude: ['test/cluster/**', '**/node_modules/**'],
        },
      },
      // These start Kafka, Redis and many processes.
      { extends: true, test: { name: 'cluster', include: ['test/cluster/**/*.test.ts'], exclude: ALONE } },
      { extends: true, test: { name: 'alone', include: ALONE, fileParallelism: false, sequence: { groupOrder: 1 } } },
    ],
  },
});
