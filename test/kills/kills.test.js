import { killAtRandom } from '../helpers/kills.js';

test('200 real kills at random moments lose nothing', async () => {
  expect(await killAtRandom(200)).toBeGreaterThanOrEqual(200);
}, 3_600_000);
