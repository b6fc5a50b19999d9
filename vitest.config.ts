import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['{apps,libs,test,tools}/**/*.test.ts'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // The generated codecs are plain JavaScript without imports, and too large to be worth transforming.
    server: { deps: { external: [/\/generated\/\w+\.js$/] } },
  },
});
