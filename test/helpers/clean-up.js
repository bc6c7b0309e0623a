import { access } from 'node:fs';
import { ROOT, removeTempFolders } from './folders.js';

// Wakes the thread pool, for the reason that bin/migrate.js gives.
const waker = setInterval(() => access(ROOT, () => {}), 1000);

afterAll(() => {
  clearInterval(waker);
  removeTempFolders();
});
