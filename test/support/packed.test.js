import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { PackedList } from '../../src/support/packed/list.ts';
import { hashOf } from '../../src/support/packed/key-index.ts';
import { byText, sharingAKey, Sorted } from '../../src/support/packed/sort.ts';
import { PackedTable } from '../../src/support/packed/table.ts';
import { ROOT, sha256 } from '../helpers/folders.js';

const SEEDED = { seed: 19, numRuns: 40 };
const text = fc.string({ unit: fc.constantFrom('a', 'b', '\n', '"', 'é', '\udc80', '😀'), maxLength: 3 });

/** Two keys that have one hash. */
function twins() {
  const seen = new Map();
  for (let number = 0; ; number++) {
    const key = sha256(String(number)).slice(0, 12);
    if (seen.has(hashOf(key))) return [seen.get(hashOf(key)), key];
    seen.set(hashOf(key), key);
  }
}

test('a table behaves as a Map does', () => {
  const change = fc.tuple(text, fc.option(fc.jsonValue({ maxDepth: 2 }).map((each) => JSON.stringify(each))));
  const property = fc.property(fc.array(change, { maxLength: 600, size: 'max' }), (changes) => {
    const [table, map] = [new PackedTable(([key]) => key), new Map()];
    for (const [key, value] of changes) {
      expect(table.get(key)?.[1]).toBe(map.get(key));
      if (value === null) [table, map].forEach((each) => each.delete(key));
      else table.put([key, map.set(key, value).get(key)]);
    }
    expect([table.size, [...table]]).toEqual([map.size, [...map]]);
  });
  fc.assert(property, SEEDED);
});

test('records come in order, and equal ones as they were given', () => {
  const property = fc.property(fc.array(text, { maxLength: 300, size: 'max' }), (keys) => {
    const [records, order] = [keys.map((key, at) => [key, at]), byText(([key]) => key)];
    expect([...new Sorted(order, records)]).toEqual(records.toSorted(order));
  });
  fc.assert(property, SEEDED);
});

test('keys with one hash are told apart', () => {
  const [a, b] = twins();
  const table = new PackedTable(([key]) => key, [[a, 1]]);
  expect(table.has(b)).toBe(false);
  table.put([b, 2]);
  expect([table.get(a), table.get(b)]).toEqual([
    [a, 1],
    [b, 2],
  ]);
  expect(sharingAKey(new PackedList([a, b, 'c', 'c']), (key) => key)).toEqual([['c', 'c']]);
});

test.each(['/tmp', '/no/such/folder'])('a long list is whole with its scratch file in %s', (folder) => {
  const records = Array.from({ length: 3000 }, (_, at) => sha256(String(at)));
  const program = `
    import { PACKING } from './dist/support/packed/shelf.js';
    import { PackedList } from './dist/support/packed/list.js';
    Object.assign(PACKING, { looseRecords: 1000, bytesInMemory: 1000 });
    const list = new PackedList(JSON.parse((await import('node:fs')).readFileSync(0, 'utf8')));
    console.log(JSON.stringify([list.at(1500), ...list]));`;
  const options = { cwd: ROOT, input: JSON.stringify(records), env: { TMPDIR: folder } };
  const printed = execFileSync(process.execPath, ['--input-type=module', '-e', program], options);
  expect(JSON.parse(printed)).toEqual([records[1500], ...records]);
});
