import { access } from 'node:fs';
import { ROOT, removeTempFolders, tempFolder } from './folders.js';

// No test touches the user's own cache.
process.env.XDG_CACHE_HOME = tempFolder();

// Wakes the thread pool, for the reason that bin/migrate.js gives.
const waker = setInterval(() => access(ROOT, () => {}), 1000);

afterAll(() => {
  clearInterval(waker);
  removeTempFolders();
});
