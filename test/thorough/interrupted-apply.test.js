import { breakEveryStep, SETTINGS } from '../helpers/interruptions.js';

describe.each(SETTINGS)('$mode on $devices device(s), broken at every step', (setting) => {
  test('is finished by the same apply', () =>
    breakEveryStep({ ...setting, command: 'apply', next: 'apply' }));
  test('is taken back by undo', () => breakEveryStep({ ...setting, command: 'apply', next: 'undo' }));
});
