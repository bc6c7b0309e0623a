import { access } from 'node:fs';
import { PACKING } from '../../src/support/packed/shelf.ts';
import { ROOT, removeTempFolders, tempFolder } from './folders.js';

// No test touches the user's own cache.
process.env.XDG_CACHE_HOME = tempFolder();

// So that a small archive takes every path that millions of files take.
Object.assign(PACKING, {
  looseRecords: 3,
  blockRecords: 8,
  openBlocks: 3,
  runRecords: 20,
  filesAtOnce: 4,
  bytesInMemory: 8000,
});

// Wakes the thread pool, for the reason that bin/migrate.js gives.
const waker = setInterval(() => access(ROOT, () => {}), 1000);

afterAll(() => {
  clearInterval(waker);
  removeTempFolders();
});
