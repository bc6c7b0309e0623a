import { breakEveryStep } from '../helpers/interruptions.js';

describe.each(['copy', 'move'])(
  'a plan that renames what an earlier %s wrote, broken at every step',
  (mode) => {
    test.each(['apply', 'undo'])('is settled by %s', (next) =>
      breakEveryStep({ mode, devices: 1, command: 'apply', next, renaming: true }),
    );
  },
);
