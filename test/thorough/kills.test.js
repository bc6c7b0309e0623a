import { killAtRandom } from '../helpers/kills.js';

test('a few real kills lose nothing; npm run test:kills does 200', async () => {
  expect(await killAtRandom(8)).toBeGreaterThanOrEqual(8);
});
