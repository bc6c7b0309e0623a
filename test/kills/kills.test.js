import { isWorthThreads } from '../../src/support/threads.ts';
import { killAtRandom } from '../helpers/kills.js';

test('200 real kills at random moments lose nothing', async () => {
  const extraFiles = 700;
  expect(isWorthThreads({ files: extraFiles }, {})).toBe(true);
  expect(await killAtRandom(200, { extraFiles })).toBeGreaterThanOrEqual(200);
}, 3_600_000);
