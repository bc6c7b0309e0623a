import { compareText, groupBy } from '../collections.js';
import { Sequence } from '../sequence.js';
import { hashOf } from './key-index.js';
import { PackedList } from './list.js';
import { mustPack, PACKING, Shelf } from './shelf.js';

type Compare<T> = (a: T, b: T) => number;

export const byText =
  <T>(keyOf: (record: T) => string): Compare<T> =>
  (a, b) =>
    compareText(keyOf(a), keyOf(b));

function* merged<T>(runs: readonly Iterable<T>[], compare: Compare<T>): Generator<T> {
  if (runs.length < 2) {
    yield* runs[0] ?? [];
    return;
  }
  const half = runs.length >> 1;
  const later = merged(runs.slice(half), compare);
  let next = later.next();
  for (const record of merged(runs.slice(0, half), compare)) {
    for (; !next.done && compare(next.value, record) < 0; next = later.next()) yield next.value;
    yield record;
  }
  for (; !next.done; next = later.next()) yield next.value;
}

/** Takes plain records in any order, and gives them in order; equal ones as they came. It merges sorted, packed runs. */
export class Sorted<T> extends Sequence<T> {
  readonly #runs: PackedList<T>[] = [];
  readonly #shelf = new Shelf();
  #latest: T[] = [];

  constructor(
    private readonly compare: Compare<T>,
    records: Iterable<T> = [],
  ) {
    super();
    for (const record of records) this.push(record);
  }

  push(record: T): void {
    if (!mustPack(this.#latest.push(record)) || this.#latest.length < PACKING.runRecords) return;
    this.#runs.push(new PackedList(this.#latest.sort(this.compare), this.#shelf).pack());
    this.#latest = [];
  }

  [Symbol.iterator](): Iterator<T> {
    return merged([...this.#runs, this.#latest.sort(this.compare)], this.compare);
  }
}

/** The groups of records that share a key. A first pass narrows millions to a few, by four bytes for each. */
export function sharingAKey<T>(records: Sequence<T>, keyOf: (record: T) => string): [T, ...T[]][] {
  const hashes = Int32Array.from(records.map((record) => hashOf(keyOf(record)))).sort();
  const shared = new Set(hashes.filter((hash, at) => hash === hashes[at + 1]));
  const suspects = shared.size > 0 ? records.filter((record) => shared.has(hashOf(keyOf(record)))) : [];
  return [...groupBy(suspects, keyOf).values()].filter((same) => same.length > 1);
}
