import { checkHistories } from '../helpers/histories.js';

test('no history loses a source, and verify passes only for what a fresh migration gives', async () => {
  const { passed, failed } = await checkHistories({ seed: 12, numRuns: 12 });
  expect(Math.min(passed, failed)).toBeGreaterThan(20);
});
