import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['{packages,apps}/*/src/**/*.test.ts', 'test/*.test.ts'],
    // A guard against hangs, not a measure of speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // No test mocks a module, so workers can keep theirs from file to file.
    isolate: false,
    maxWorkers: '100%',
    coverage: {
      include: ['packages/{privacy,protocol,client}/src/**/*.ts'],
      exclude: ['**/*.fixture.ts'],
      reporter: [['text', { skipFull: true, maxCols: 140 }]],
    },
  },
});
