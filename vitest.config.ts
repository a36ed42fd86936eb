import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** These files are short and run long, because they gather suites. */
const gathersSuites = ({ moduleId }: TestSpecification): number =>
  Number(/e2e\/.*\/(package|nacos|as-java)\.test\.ts$/.test(moduleId));

/** With no earlier run to go by, Vitest starts the shortest files last, and one worker would then be left with them. */
class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    return (await super.sort(files)).sort((a, b) => gathersSuites(b) - gathersSuites(a));
  }
}

const patient = { poll: { timeout: 15_000 } };

export default defineConfig({
  test: {
    sequence: { sequencer: LongestFirst },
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
