import { hiddenBy, IGNORE_FILE } from '../bids/ignored.js';
import { withoutIds } from '../bids/name.js';
import { isWithheld } from '../findings/catalogue.js';
import { batchesOf, cached, cachedForNow, compareText, sortedBy } from '../support/collections.js';
import { PackedList } from '../support/packed/list.js';
import { PackedTable } from '../support/packed/table.js';
import { baseName, joinPath } from '../support/paths.js';
import type { Sequence } from '../support/sequence.js';
import type { Plan } from './operation-list.js';
import {
  DECLARED_BY_ARCHIVE,
  keptPath,
  originsOf,
  type Fate,
  type Operation,
  type Transfer,
} from './operations.js';
import { Attendance, datasetOf, outputOf } from './sessions.js';

export interface Total {
  files: number;
  bytes: number;
}

/** How far names were tested against voxels. */
export interface Checked {
  /** Tests that were made, and those that a preview left out. */
  run: number;
  passedOver: number;
  /** Raw scans that were compared with each other. */
  scans: number;
  /** Series that were read only as far as their first volume. */
  series: number;
}

export interface Summary {
  /** Known only while planning. */
  checked?: Checked;
  /** The layouts whose signs the archive shows. Only planning knows them. */
  layouts?: string[];
  counts: Record<Fate, number>;
  bytes: Record<Fate, number>;
  /** Mapped files by the folder of their dataset; "." is the raw one. `draft` counts those that .bidsignore hides. */
  datasets: (Total & { path: string; draft: number; example: { source: string; target: string } })[];
  /** Files that are written and have no source. */
  generated: number;
  /** Those that are made from a mapped file. */
  converted: number;
  /** Files of which a claim is withheld, because it is contradicted or private. */
  withheld: number;
  /** Images whose voxels a preview did not read. Known only while planning. */
  unchecked?: number;
  skipped: (Total & { rule: string })[];
  unmatched: { pattern: string; files: number; example: string }[];
  /** Sessions that lack kinds of file that most others have. */
  incomplete: { session: string; lacks: string[] }[];
}

export const SYSTEM_FILES = 'system-files';

/** Patterns are looked for among so many paths at a time. */
const PATHS_AT_ONCE = 20_000;

/** Learns what is made from each converted file, whose own bytes go to sourcedata/. */
export class MadeNames {
  readonly #made = new PackedTable<[source: string, target: string]>(([source]) => source);

  constructor(operations: Iterable<Operation> = []) {
    for (const operation of operations) this.add(operation);
  }

  add(operation: Operation): void {
    if (operation.op === 'transfer' || operation.op === 'leave') return;
    for (const source of originsOf(operation))
      this.#made.update(source, (earlier) => (earlier ? undefined : [source, operation.target]));
  }

  /** A mapped file's BIDS name; for any other, where its bytes go. */
  nameOf({ source, target, fate }: Transfer): string {
    return (fate === 'mapped' && target === keptPath(source) && this.#made.get(source)?.[1]) || target;
  }

  mappedIn(operations: Sequence<Operation>): Sequence<Transfer> {
    return operations.flatMap((file) =>
      file.op === 'transfer' && file.fate === 'mapped' ? { ...file, target: this.nameOf(file) } : [],
    );
  }
}

/** Each mapped file with its BIDS name; for a converted one that is not where its bytes go. */
export function mappedFiles({ operations }: Pick<Plan, 'operations'>): Sequence<Transfer> {
  return new MadeNames(operations).mappedIn(operations);
}

/** The file whose name changes most tells most about a mapping. */
function howTelling({ source, target }: Pick<Transfer, 'source' | 'target'>): number {
  if (baseName(source) === baseName(target) || !/\.nii(\.gz)?$/.test(target)) return 0;
  return /_(dseg|probseg)\./.test(target) ? 2 : 1;
}

/** Tells the files of a dataset that its .bidsignore hides. Those that differ only by their IDs are hidden alike. */
function hiddenIn(dataset: string, ignoreFiles: ReadonlyMap<string, string>): (file: Transfer) => boolean {
  const isHidden = hiddenBy((ignoreFiles.get(joinPath(dataset, IGNORE_FILE)) ?? '').split('\n'));
  const [start, kinds] = [dataset === '.' ? 0 : dataset.length + 1, new Map<string, boolean>()];
  return ({ rule, target }) =>
    rule === DECLARED_BY_ARCHIVE ||
    cachedForNow(kinds, withoutIds(baseName(target)), () => isHidden(target.slice(start)));
}

function ofMapped(
  files: Iterable<Transfer>,
  ignoreFiles: ReadonlyMap<string, string>,
): Pick<Summary, 'datasets' | 'incomplete'> {
  const datasets = new Map<
    string,
    { total: Summary['datasets'][number]; isHidden: (file: Transfer) => boolean }
  >();
  const attendance = new Attendance();
  for (const file of files) {
    const [{ source, target, size }, path] = [file, datasetOf(file.target)];
    const { total, isHidden } = cached(datasets, path, () => ({
      total: { path, files: 0, bytes: 0, draft: 0, example: { source, target } },
      isHidden: hiddenIn(path, ignoreFiles),
    }));
    total.files++;
    total.bytes += size;
    if (isHidden(file)) total.draft++;
    if (howTelling(file) > howTelling(total.example)) total.example = { source, target };
    const output = outputOf(target);
    if (output) attendance.add(output);
  }
  return {
    datasets: sortedBy(datasets, ([path]) => path).map(([, { total }]) => total),
    incomplete: attendance
      .sessions()
      .filter(({ lacks }) => lacks.length > 0)
      .map(({ name, lacks }) => ({ session: name, lacks: lacks.map(({ kind }) => kind) })),
  };
}

/** Finds the patterns in some paths. */
type Grouping = (paths: string[]) => { pattern: string; paths: readonly string[] }[];

function patternsIn(unmatched: Iterable<string>, groupPaths: Grouping): Summary['unmatched'] {
  const found = new Map<string, Summary['unmatched'][number]>();
  for (const some of batchesOf(unmatched, { files: PATHS_AT_ONCE }))
    for (const { pattern, paths } of groupPaths(some))
      cached(found, pattern, () => ({ pattern, files: 0, example: paths[0] ?? '' })).files += paths.length;
  return [...found.values()].sort((a, b) => b.files - a.files || compareText(a.pattern, b.pattern));
}

export function summarise({ operations, findings }: Plan, groupPaths: Grouping, litter = 0): Summary {
  const none = (): Record<Fate, number> => ({ mapped: 0, kept: 0, skipped: 0, unmatched: 0 });
  const [counts, bytes] = [{ ...none(), skipped: litter }, none()];
  const [made, ignoreFiles] = [new MadeNames(), new Map<string, string>()];
  const [skipped, unmatched] = [new Map<string, Summary['skipped'][number]>(), new PackedList<string>()];
  const own = { generated: 0, converted: 0 };
  for (const operation of operations) {
    made.add(operation);
    if (!('fate' in operation)) own[operation.source === undefined ? 'generated' : 'converted']++;
    if (operation.op === 'write' && operation.target.endsWith(IGNORE_FILE))
      ignoreFiles.set(operation.target, operation.text ?? '');
    if (!('fate' in operation)) continue;
    const { fate, size, source, rule = '' } = operation;
    counts[fate]++;
    bytes[fate] += size;
    if (fate === 'unmatched') unmatched.push(source);
    if (fate !== 'skipped') continue;
    const total = cached(skipped, rule, () => ({ rule, files: 0, bytes: 0 }));
    total.files++;
    total.bytes += size;
  }
  return {
    counts,
    bytes,
    ...ofMapped(made.mappedIn(operations), ignoreFiles),
    ...own,
    withheld: new Set(findings.filter(isWithheld).map(({ path }) => path)).size,
    skipped: [
      ...sortedBy(skipped.values(), ({ rule }) => rule),
      ...(litter > 0 ? [{ rule: SYSTEM_FILES, files: litter, bytes: 0 }] : []),
    ],
    unmatched: patternsIn(unmatched, groupPaths),
  };
}
