export interface Counted<T> extends Iterable<T> {
  readonly length: number;
}

/** Items that are worked out anew on each pass, so that a long list need not be in memory. Node 20 has no iterator helpers. */
export abstract class Sequence<T> implements Iterable<T> {
  abstract [Symbol.iterator](): Iterator<T>;

  /** The parts one after another. */
  static of<T>(...parts: Iterable<T>[]): Sequence<T> {
    return new Derived(function* () {
      for (const part of parts) yield* part;
    });
  }

  flatMap<U>(change: (item: T) => U | readonly U[]): Sequence<U> {
    return new Derived(() => flattened(this, change));
  }

  map<U>(change: (item: T) => U): Sequence<U> {
    return this.flatMap((item) => [change(item)]);
  }

  filter<U extends T>(passes: (item: T) => item is U): Sequence<U>;
  filter(passes: (item: T) => unknown): Sequence<T>;
  filter(passes: (item: T) => unknown): Sequence<T> {
    return this.flatMap((item) => (passes(item) ? [item] : []));
  }

  find(passes: (item: T) => unknown): T | undefined {
    for (const item of this) if (passes(item)) return item;
    return undefined;
  }

  count(): number {
    let count = 0;
    for (const items = this[Symbol.iterator](); !items.next().done;) count++;
    return count;
  }
}

function* flattened<T, U>(items: Iterable<T>, change: (item: T) => U | readonly U[]): Generator<U> {
  for (const item of items) {
    const changed = change(item);
    if (Array.isArray(changed)) for (const each of changed as U[]) yield each;
    else yield changed as U;
  }
}

class Derived<T> extends Sequence<T> {
  constructor(private readonly start: () => Iterator<T>) {
    super();
  }

  [Symbol.iterator](): Iterator<T> {
    return this.start();
  }
}
