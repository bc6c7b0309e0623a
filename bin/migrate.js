#!/usr/bin/env node
// File calls wait in a pool of threads, whose default of 4 is too few to hide a network share's delay.
// This file is CommonJS because loading an ES module starts the pool, after which its size is fixed.
const jobs = /(?:^|\0)--jobs[=\0](\d+)/.exec(process.argv.join('\0'))?.[1] ?? 0;
process.env.UV_THREADPOOL_SIZE ??= String(Math.min(Math.max(jobs, 16), 1024));

// Some versions of glibc, 2.36 among them, can lose the signal that wakes that pool,
// and a call then waits for ever. Any later call signals again.
const { access } = require('node:fs');
setInterval(() => access(__filename, () => {}), 1000).unref();

// V8 would let the heap grow to four times its content between collections, but a cluster job gets only
// the memory that it asked for. So it may grow by about 40 MB, or by a tenth if that is more.
const v8 = require('node:v8');
setInterval(() => {
  const percent = Math.round(100 * Math.max(40e6 / v8.getHeapStatistics().used_heap_size, 0.1));
  v8.setFlagsFromString(`--heap-growing-percent=${percent}`);
}, 250).unref();
// Inflated pieces count against a thread's small heap, which would then be collected in full for every image.
v8.setFlagsFromString('--initial-old-space-size=32');

// On few cores the compiler's and the collector's own threads take more from the work than they give.
v8.setFlagsFromString('--max-inlined-bytecode-size-cumulative=300');
v8.setFlagsFromString('--no-parallel-scavenge');

import('../dist/cli/main.js').then(async ({ main }) => {
  process.exitCode = await main(process.argv.slice(2));
});
