#!/usr/bin/env node
// File calls wait in a pool of threads, whose default of 4 is too few to hide a network share's delay.
// This file is CommonJS because loading an ES module starts the pool, after which its size is fixed.
process.env.UV_THREADPOOL_SIZE ??= '16';

// Some versions of glibc, 2.36 among them, can lose the signal that wakes that pool,
// and a call then waits for ever. Any later call signals again.
const { access } = require('node:fs');
setInterval(() => access(__filename, () => {}), 1000).unref();

import('../dist/cli/main.js').then(async ({ main }) => {
  process.exitCode = await main(process.argv.slice(2));
});
