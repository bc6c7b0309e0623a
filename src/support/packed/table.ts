import { Sequence } from '../sequence.js';
import type { KeyIndex } from './key-index.js';
import { PackedList } from './list.js';

/** Packed records with one key each, in the order in which their keys came. */
export class PackedTable<T extends object | string> extends Sequence<T> {
  size = 0;
  readonly #list = new PackedList<T | null>();
  readonly #index: KeyIndex<T | null>;

  constructor(
    private readonly keyOf: (record: T) => string,
    records: Iterable<T> = [],
  ) {
    super();
    this.#index = this.indexBy(keyOf);
    for (const record of records) this.put(record);
  }

  /** A further way to find the records. */
  indexBy(keyOf: (record: T) => string | undefined): KeyIndex<T | null> {
    return this.#list.indexBy((record) => (record === null ? undefined : keyOf(record)));
  }

  get(key: string): T | undefined {
    return this.#index.get(key) ?? undefined;
  }

  has(key: string): boolean {
    return this.#index.has(key);
  }

  /** Puts what `change` makes of the key's record, or of none, in its place. Nothing leaves it as it is. */
  update(key: string, change: (record: T | undefined) => T | undefined): void {
    const found = this.#index.locate(key);
    const record = change(found?.record ?? undefined);
    if (record === undefined) return;
    if (found) return this.#list.replace(found.position, record);
    this.#list.push(record);
    this.size++;
  }

  put(record: T): void {
    this.update(this.keyOf(record), () => record);
  }

  delete(key: string): void {
    const found = this.#index.locate(key);
    if (!found) return;
    this.#list.replace(found.position, null);
    this.size--;
  }

  *[Symbol.iterator](): Iterator<T> {
    for (const record of this.#list) if (record !== null) yield record;
  }
}

export class PackedSet extends PackedTable<string> {
  constructor(texts: Iterable<string> = []) {
    super((text) => text, texts);
  }
}
