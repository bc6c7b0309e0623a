import type { Metadata } from '../bids/metadata.js';
import type { Finding } from '../findings/finding.js';
import { compareText, sortedBy, unique } from '../support/collections.js';
import { TOOL } from '../support/package.js';
import { byText, Sorted } from '../support/packed/sort.js';
import { listSome } from '../support/words.js';
import type { Plan } from './operation-list.js';
import { RECORD_FOLDER, type Operation } from './operations.js';
import { MadeNames } from './summary.js';

export interface Difference {
  kind: 'setting' | 'added' | 'removed' | 'renamed' | 'changed' | 'generated' | 'finding';
  path: string;
  detail: string;
  /** It only records the release: the text of a built-in mapping, the version, or a checksum that it adds. */
  ofRelease?: true | undefined;
}

const BUILT_IN = 'built-in/';
const OWN_VERSION = new RegExp(`(?<="Name":"${TOOL.name}","Version":")[^"]*`, 'g');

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

const nameIn = (names: MadeNames, operation: Operation): string =>
  operation.op === 'transfer' ? names.nameOf(operation) : outcome(operation);

/** How a file differs that keeps its target. */
function changeInPlace(old: Operation, now: Operation): Omit<Difference, 'path'> {
  const content = (each: Operation): string =>
    canonical({ ...each, rule: undefined, subject: undefined, fate: undefined });
  if (
    old.op === 'transfer' &&
    now.op === 'transfer' &&
    !old.sha256 &&
    canonical({ ...old, sha256: now.sha256 }) === canonical(now)
  )
    return { kind: 'changed', detail: 'its checksum is now in the plan', ofRelease: true };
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
      ofRelease: path.startsWith(BUILT_IN) || undefined,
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

function fieldsThatDiffer(old: Operation, now: Operation): string[] {
  const [before = {}, after = {}] = [old, now].map((each) =>
    each.op === 'write' ? each.json : each.op === 'sidecar' ? each.set : undefined,
  );
  const text = (fields: Metadata, field: string): string =>
    JSON.stringify(fields[field] ?? null).replace(OWN_VERSION, '');
  return unique([...Object.keys(before), ...Object.keys(after)]).filter(
    (field) => text(before, field) !== text(after, field),
  );
}

function changeOfMade(path: string, old: Operation | undefined, now: Operation | undefined): Difference {
  const fields = old && now ? fieldsThatDiffer(old, now) : [];
  const isVersion =
    !!old && !!now && canonical(old).replace(OWN_VERSION, '') === canonical(now).replace(OWN_VERSION, '');
  const detail = !old
    ? 'new'
    : !now
      ? 'gone'
      : fields.length > 0
        ? `different in ${listSome(fields)}`
        : 'different';
  return {
    kind: 'generated',
    path,
    detail,
    ofRelease: isVersion || path.startsWith(`${RECORD_FOLDER}/mappings/${BUILT_IN}`) || undefined,
  };
}

/** How the plan that would be made now differs from one that was saved. */
export function comparePlans(before: Plan, after: Plan): Difference[] {
  const differences = [...settingDifferences(before, after)];
  const [namesBefore, namesAfter] = [new MadeNames(before.operations), new MadeNames(after.operations)];
  const fated = ({ operations }: Plan): Iterable<Operation> =>
    operations.filter((operation) => 'fate' in operation);
  for (const [path, old, now] of pairs(fated(before), fated(after), ({ source }) => source ?? '')) {
    const [was, is] = [old && nameIn(namesBefore, old), now && nameIn(namesAfter, now)];
    if (!old || !now) differences.push({ kind: now ? 'added' : 'removed', path, detail: is ?? was ?? '' });
    else if (was !== is) differences.push({ kind: 'renamed', path, detail: `${was ?? ''} → ${is ?? ''}` });
    else if (outcome(old) !== outcome(now))
      differences.push({
        kind: 'changed',
        path,
        detail: `the same name, but ${is === outcome(now) ? 'no longer' : 'now'} rewritten`,
      });
    else differences.push({ path, ...changeInPlace(old, now) });
  }
  const made = ({ operations }: Plan): Iterable<Operation> =>
    operations.filter((operation) => !('fate' in operation));
  for (const [path, old, now] of pairs(made(before), made(after), outcome))
    differences.push(changeOfMade(path, old, now));
  const inOrder = ({ findings }: Plan): Finding[] => sortedBy(findings, canonical);
  for (const [, old, now] of pairs(inOrder(before), inOrder(after), ({ code, path }) => `${code} ${path}`)) {
    const { path = '', code = '' } = now ?? old ?? {};
    differences.push({
      kind: 'finding',
      path,
      detail: `${code}, ${!old ? 'new' : now ? 'different' : 'gone'}`,
    });
  }
  return differences;
}
