// Suites that need more than Node and this checkout, or take minutes, have commands of their own.
const SEPARATE = ['thorough', 'conformance', 'browser', 'install', 'kills', 'cluster'];

const common = {
  testEnvironment: 'node',
  extensionsToTreatAsEsm: ['.ts'],
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2023', parser: { syntax: 'typescript' } } }] },
  setupFilesAfterEnv: ['<rootDir>/test/helpers/clean-up.js'],
};

export default {
  testTimeout: 300_000,
  maxWorkers: '100%',
  // On a busy machine a worker needs more than the default half second to end.
  workerGracefulExitTimeout: 10_000,
  projects: [
    {
      ...common,
      displayName: 'main',
      testMatch: ['<rootDir>/test/**/*.test.js'],
      testPathIgnorePatterns: SEPARATE.map((name) => `<rootDir>/test/${name}/`),
    },
    ...SEPARATE.map((name) => ({
      ...common,
      displayName: name,
      testMatch: [`<rootDir>/test/${name}/*.test.js`],
    })),
  ],
};
