import { compareText, sortedBy } from '../support/collections.js';
import { byText, Sorted } from '../support/packed/sort.js';
import type { Plan } from './operation-list.js';
import type { Operation } from './operations.js';

export interface Difference {
  kind: 'setting' | 'added' | 'removed' | 'renamed' | 'changed' | 'generated' | 'finding';
  path: string;
  detail: string;
}

/** Key order differs between a plan that was read and one that was made. */
const canonical = (value: object): string =>
  JSON.stringify(
    sortedBy(
      Object.entries(value).filter(([, each]) => each !== undefined),
      ([key]) => key,
    ),
  );

function* pairs<T extends object>(
  before: Iterable<T>,
  after: Iterable<T>,
  keyOf: (item: T) => string,
): Generator<[string, T | undefined, T | undefined]> {
  const [old, now] = [before, after].map((items) => new Sorted(byText(keyOf), items)[Symbol.iterator]());
  const take = (items: Iterator<T, undefined> | undefined): T | undefined => items?.next().value;
  for (let [a, b] = [take(old), take(now)], first; (first = a ?? b);) {
    const order = a && b ? compareText(keyOf(a), keyOf(b)) : a ? -1 : 1;
    if (order > 0 && b) yield [keyOf(b), undefined, b];
    else if (order < 0) yield [keyOf(first), a, undefined];
    else if (b && canonical(first) !== canonical(b)) yield [keyOf(b), a, b];
    if (order <= 0) a = take(old);
    if (order >= 0) b = take(now);
  }
}

const outcome = (operation: Operation): string =>
  operation.op === 'leave' ? operation.fate : operation.target;

/** How a file differs that keeps its target. */
function changeInPlace(old: Operation, now: Operation): Omit<Difference, 'path'> {
  const content = (each: Operation): string =>
    canonical({ ...each, rule: undefined, subject: undefined, fate: undefined });
  if (content(old) !== content(now)) return { kind: 'changed', detail: 'its content or its links' };
  return {
    kind: 'renamed',
    detail:
      old.rule === now.rule
        ? 'the same path, but another subject or fate'
        : `now by the rule ${now.rule ?? ''}`,
  };
}

function* settingDifferences(before: Plan, after: Plan): Generator<Difference> {
  const flat = ({ header: { settings, digests, ...rest } }: Plan): { path: string; value: string }[] => [
    ...Object.entries<unknown>({ ...rest, ...settings }).flatMap(([path, value]) =>
      value === undefined ? [] : [{ path, value: JSON.stringify(value) }],
    ),
    ...Object.entries(digests).map(([path, value]) => ({ path, value })),
  ];
  for (const [path, old, now] of pairs(flat(before), flat(after), (entry) => entry.path)) {
    const isFile = path.includes('/');
    yield {
      kind: 'setting',
      path,
      detail: isFile
        ? !old
          ? 'is new'
          : now
            ? 'has been edited'
            : 'is no longer used'
        : `${old?.value ?? 'unset'} → ${now?.value ?? 'unset'}`,
    };
  }
}

/** How the plan that would be made now differs from one that was saved. */
export function comparePlans(before: Plan, after: Plan): Difference[] {
  const differences = [...settingDifferences(before, after)];
  const fated = ({ operations }: Plan): Iterable<Operation> =>
    operations.filter((operation) => 'fate' in operation);
  for (const [path, old, now] of pairs(fated(before), fated(after), ({ source }) => source ?? '')) {
    if (!old || !now)
      differences.push({ kind: now ? 'added' : 'removed', path, detail: outcome((now ?? old) as Operation) });
    else if (outcome(old) !== outcome(now))
      differences.push({ kind: 'renamed', path, detail: `${outcome(old)} → ${outcome(now)}` });
    else differences.push({ path, ...changeInPlace(old, now) });
  }
  const made = ({ operations }: Plan): Iterable<Operation> =>
    operations.filter((operation) => !('fate' in operation));
  const change = (old: unknown, now: unknown): string => (!old ? 'new' : now ? 'different' : 'gone');
  for (const [path, old, now] of pairs(made(before), made(after), outcome))
    differences.push({ kind: 'generated', path, detail: change(old, now) });
  for (const [, old, now] of pairs(before.findings, after.findings, canonical)) {
    const { path = '', code = '' } = now ?? old ?? {};
    differences.push({ kind: 'finding', path, detail: `${code}, ${change(old, now)}` });
  }
  return differences;
}
