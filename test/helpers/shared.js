import fs from 'node:fs';
import path from 'node:path';
import { run } from './cli.js';
import { ROOT } from './folders.js';

/** The reference tools and the BIDS schema. They are not part of the project, so their tests skip without them. */
export const SHARED = path.resolve(ROOT, '../shared');
export const withShared = fs.existsSync(path.join(SHARED, 'tools')) ? describe : describe.skip;

export function tool(name, ...args) {
  const { stdout, stderr } = run('/usr/bin/python3', [path.join(SHARED, 'tools', name), ...args]);
  return (stdout + stderr).trim();
}

export function expectValidBids(out) {
  expect(tool('check-bids', out)).toMatch(/^0 errors in \d+ datasets$/);
}
