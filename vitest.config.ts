import { defineConfig } from 'vitest/config';

const patient = { poll: { timeout: 15_000 } };

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: 'unit',
          include: ['{shared,client,bridge,demo-web}/**/*.test.ts'],
          testTimeout: 30_000,
          hookTimeout: 30_000,
          expect: patient,
          // On two cores Vitest would use one.
          maxWorkers: '100%',
        },
      },
      {
        test: {
          name: 'e2e',
          include: ['e2e/**/*.test.ts'],
          globalSetup: 'e2e/support/global-setup.ts',
          setupFiles: 'e2e/support/clean-up.ts',
          testTimeout: 60_000,
          hookTimeout: 120_000,
          expect: patient,
          // Each file runs JVMs or a browser of its own.
          maxWorkers: 2,
          sequence: { groupOrder: 1 },
        },
      },
    ],
  },
});
