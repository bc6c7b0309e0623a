import { checkHistories } from '../helpers/histories.js';

test('many more histories than npm test tries', async () => {
  const { passed, failed } = await checkHistories({ seed: 2, numRuns: 50 });
  expect(Math.min(passed, failed)).toBeGreaterThan(100);
});
