import { breakEveryStep, SETTINGS } from '../helpers/interruptions.js';

describe.each(SETTINGS)('undo of $mode on $devices device(s), broken at every step', (setting) => {
  test('is finished by the same undo', () => breakEveryStep({ ...setting, command: 'undo', next: 'undo' }));
  test('can give way to apply again', () => breakEveryStep({ ...setting, command: 'undo', next: 'apply' }));
});
