/** Orders by UTF-16 code unit, the one order that is the same in every locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

export function sortedBy<T>(items: Iterable<T>, key: (item: T) => string): T[] {
  return [...items].sort((a, b) => compareText(key(a), key(b)));
}

export function groupBy<T, K>(items: Iterable<T>, key: (item: T) => K): Map<K, [T, ...T[]]> {
  const groups = new Map<K, [T, ...T[]]>();
  for (const item of items) {
    const name = key(item);
    const group = groups.get(name);
    if (group) group.push(item);
    else groups.set(name, [item]);
  }
  return groups;
}

export function unique<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

export function sum<T>(items: Iterable<T>, amount: (item: T) => number): number {
  let total = 0;
  for (const item of items) total += amount(item);
  return total;
}

export function cached<K, V>(cache: Map<K, V>, key: K, compute: () => V): V {
  const known = cache.get(key);
  if (known !== undefined || cache.has(key)) return known as V;
  const value = compute();
  cache.set(key, value);
  return value;
}

/** As `cached`, for keys that come close together and may be millions. It starts afresh when it is full. */
export function cachedForNow<K, V>(cache: Map<K, V>, key: K, compute: () => V, most = 4096): V {
  if (cache.size > most) cache.clear();
  return cached(cache, key, compute);
}

/** Works a fact out once for each object. */
export function memoised<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  const known = new WeakMap<K, V>();
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key) as V;
  };
}

/** Looks up text from outside, for which `constructor` and the like must find nothing. */
export function lookUp<V>(record: Readonly<Record<string, V>> | undefined, key: string): V | undefined {
  return record && Object.hasOwn(record, key) ? record[key] : undefined;
}

/** Gives one string for equal texts that come close together, so that they take memory once. */
export function textSharer(): (text: string) => string {
  const recent = new Map<string, string>();
  return (text) => cachedForNow(recent, text, () => text);
}

/** Up to `count` items, from first to last. */
export function spread<T>(items: Pick<readonly T[], 'length' | 'at'>, count: number): T[] {
  const length = Math.min(count, items.length);
  return Array.from(
    { length },
    (_, at) => items.at(Math.round((at * (items.length - 1)) / Math.max(1, length - 1))) as T,
  );
}

/** Consecutive runs of items, each ending when it has reached one of the limits. */
export function* batchesOf<T>(
  items: Iterable<T>,
  most: { files: number; bytes?: number },
  bytesOf: (item: T) => number = () => 0,
): Generator<T[]> {
  let [batch, bytes]: [T[], number] = [[], 0];
  for (const item of items) {
    bytes += bytesOf(item);
    if (batch.push(item) < most.files && bytes < (most.bytes ?? Infinity)) continue;
    yield batch;
    [batch, bytes] = [[], 0];
  }
  if (batch.length > 0) yield batch;
}

/** Searches a sorted list by halves. */
export function firstNotBelow(length: number, isBelow: (position: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isBelow(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}
