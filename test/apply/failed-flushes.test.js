import { failEveryFlush } from '../helpers/interruptions.js';

test.each([
  { command: 'apply', mode: 'copy', devices: 1 },
  { command: 'apply', mode: 'move', devices: 1 },
  { command: 'apply', mode: 'move', devices: 2 },
  { command: 'undo', mode: 'move', devices: 2 },
])('$command of a $mode on $devices device(s) loses nothing, whichever flush fails', failEveryFlush);
