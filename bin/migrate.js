#!/usr/bin/env node
// File calls wait in this pool, whose default of 4 is too few to hide a network share's delay.
process.env.UV_THREADPOOL_SIZE ??= '16';
const { main } = await import('../dist/cli/main.js');
process.exitCode = await main(process.argv.slice(2));
