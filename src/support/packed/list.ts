import { Sequence, type Counted } from '../sequence.js';
import { KeyIndex } from './key-index.js';
import { mustPack, PACKING, Shelf, type Parcel } from './shelf.js';

/** What an array and a packed list have in common. */
export interface Rows<T> extends Counted<T> {
  at(position: number): T | undefined;
}

/**
 * A list that may have a record for each of millions of files. Once packed, it holds them as JSON in blocks, of which only
 * the latest used are in memory. So records are plain data that no one changes, and neighbours are quickest to read.
 */
export class PackedList<T> extends Sequence<T> implements Rows<T> {
  length = 0;
  #loose: T[] | undefined = [];
  /** Absent for a block that has changed since it was packed. */
  readonly #parcels: (Parcel | undefined)[] = [];
  /** The least recently used comes first. */
  readonly #open = new Map<number, string[]>();
  #latest = -1;
  /** A list that only grows has no use for its earlier blocks. */
  #isLookedInto = false;
  readonly #indexes: KeyIndex<T>[] = [];

  /** Lists may share a shelf, and so a scratch file. */
  constructor(
    records: Iterable<T> = [],
    private readonly shelf = new Shelf(),
  ) {
    super();
    for (const record of records) this.push(record);
  }

  #linesOf(block: number): string[] {
    const parcel = this.#parcels[block];
    return this.#open.get(block) ?? (parcel ? this.shelf.take(parcel) : []);
  }

  #use(position: number): string[] {
    const block = Math.floor(position / PACKING.blockRecords);
    const lines = this.#linesOf(block);
    if (block === this.#latest) return lines;
    this.#open.delete(block);
    this.pack(this.#isLookedInto ? PACKING.openBlocks - 1 : 1);
    this.#open.set((this.#latest = block), lines);
    return lines;
  }

  /** Leaves only so many blocks in memory. */
  pack(blocks = 0): this {
    this.#latest = -1;
    for (const [block, lines] of this.#open) {
      if (this.#open.size <= blocks) break;
      this.#parcels[block] ??= this.shelf.put(lines);
      this.#open.delete(block);
    }
    return this;
  }

  at(position: number): T | undefined {
    if (position < 0 || position >= this.length) return undefined;
    if (this.#loose) return this.#loose[position];
    this.#isLookedInto = true;
    return JSON.parse(this.#use(position)[position % PACKING.blockRecords] as string) as T;
  }

  /** The record keeps its keys in every index. */
  replace(position: number, record: T, json?: string): void {
    if (this.#loose) return void (this.#loose[position] = record);
    this.#use(position)[position % PACKING.blockRecords] = json ?? JSON.stringify(record);
    this.#parcels[this.#latest] = undefined;
  }

  /** `json` saves formatting a record that has just been parsed. */
  push(record: T, json?: string): void {
    if (this.#loose && mustPack(this.length)) {
      const loose = this.#loose;
      this.#loose = undefined;
      for (const [position, each] of loose.entries()) this.replace(position, each);
    }
    this.replace(this.length, record, json);
    for (const index of this.#indexes) index.add(record, this.length);
    this.length++;
  }

  /** It covers the records that are still to come, too. */
  indexBy(keyOf: (record: T) => string | undefined): KeyIndex<T> {
    const index = new KeyIndex((position) => this.at(position), keyOf);
    let position = 0;
    for (const record of this) index.add(record, position++);
    this.#indexes.push(index);
    return index;
  }

  /** Each record as one line of JSON. */
  *lines(): Generator<string> {
    for (const record of this.#loose ?? []) yield JSON.stringify(record);
    for (let block = 0; !this.#loose && block * PACKING.blockRecords < this.length; block++)
      yield* this.#linesOf(block);
  }

  *#unpacked(): Generator<T> {
    for (const line of this.lines()) yield JSON.parse(line) as T;
  }

  [Symbol.iterator](): Iterator<T> {
    return this.#loose?.values() ?? this.#unpacked();
  }
}
