import { hiddenBy, IGNORE_FILE } from '../bids/ignored.js';
import { withoutIds } from '../bids/name.js';
import { groupBy, sortedBy, sum } from '../support/collections.js';
import { baseName, joinPath } from '../support/paths.js';
import {
  DECLARED_BY_ARCHIVE,
  originsOf,
  keptPath,
  type Fate,
  type Plan,
  type Transfer,
} from './operations.js';
import { datasetOf, sessionsOf } from './sessions.js';

export interface Total {
  files: number;
  bytes: number;
}

/** How far names were tested against voxels. */
export interface Checked {
  /** Tests that were made, and those that were left to `--inspect all`. */
  run: number;
  passedOver: number;
  /** Raw scans that were compared with each other. */
  scans: number;
  unreadMaps: number;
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
  /** Probability maps whose values may not have been read. */
  unchecked: number;
  skipped: (Total & { rule: string })[];
  unmatched: { pattern: string; files: number; example: string }[];
  /** Sessions that lack kinds of file that most others have. */
  incomplete: { session: string; lacks: string[] }[];
}

export const SYSTEM_FILES = 'system-files';

const total = (files: readonly { size: number }[]): Total => ({
  files: files.length,
  bytes: sum(files, ({ size }) => size),
});

/** Each mapped file with its BIDS name; for a converted one that is not where its bytes go. */
export function mappedFiles({ operations }: Pick<Plan, 'operations'>): Transfer[] {
  const made = new Map<string, string>();
  for (const operation of operations) {
    if (operation.op === 'transfer' || operation.op === 'leave') continue;
    for (const source of originsOf(operation)) if (!made.has(source)) made.set(source, operation.target);
  }
  return operations.flatMap((operation) => {
    if (operation.op !== 'transfer' || operation.fate !== 'mapped') return [];
    const { source, target } = operation;
    return [target === keptPath(source) ? { ...operation, target: made.get(source) ?? target } : operation];
  });
}

/** The file whose name changes most tells most about a mapping. */
function tellingExample(files: [Transfer, ...Transfer[]]): Transfer {
  const isRenamed = ({ source, target }: Transfer): boolean =>
    baseName(source) !== baseName(target) && /\.nii(\.gz)?$/.test(target);
  const renamed = files.filter(isRenamed);
  return renamed.find(({ target }) => /_(dseg|probseg)\./.test(target)) ?? renamed[0] ?? files[0];
}

/** Files that differ only by their IDs are hidden alike, so one of each kind is tried. */
function countHidden(files: readonly Transfer[], ignoreFile = '', dataset = '.'): number {
  const isHidden = hiddenBy(ignoreFile.split('\n'));
  const start = dataset === '.' ? 0 : dataset.length + 1;
  const ours = files.filter(({ rule }) => rule !== DECLARED_BY_ARCHIVE);
  const kinds = groupBy(ours, ({ target }) => withoutIds(baseName(target)));
  const hidden = sum(kinds.values(), (same) => (isHidden(same[0].target.slice(start)) ? same.length : 0));
  return files.length - ours.length + hidden;
}

/** Finds the patterns in some paths. */
type Grouping = (paths: string[]) => { pattern: string; paths: readonly string[] }[];

export function summarise(plan: Plan, groupPaths: Grouping, litter = 0): Summary {
  const fated = plan.operations.filter((operation) => 'fate' in operation);
  const withFate = (fate: Fate): typeof fated => fated.filter((operation) => operation.fate === fate);
  const byFate = (measure: (fate: Fate) => number): Record<Fate, number> => ({
    mapped: measure('mapped'),
    kept: measure('kept'),
    skipped: measure('skipped'),
    unmatched: measure('unmatched'),
  });
  const datasets = groupBy(
    sortedBy(mappedFiles(plan), ({ source }) => source),
    ({ target }) => datasetOf(target),
  );
  const ignoreFiles = new Map(
    plan.operations.flatMap((each) =>
      each.op === 'write' && each.target.endsWith(IGNORE_FILE) ? [[each.target, each.text] as const] : [],
    ),
  );
  const skipped = [...groupBy(withFate('skipped'), ({ rule }) => rule ?? '')].map(([rule, files]) => ({
    rule,
    ...total(files),
  }));
  return {
    counts: byFate((fate) => withFate(fate).length + (fate === 'skipped' ? litter : 0)),
    bytes: byFate((fate) => total(withFate(fate)).bytes),
    datasets: sortedBy(datasets, ([path]) => path).map(([path, files]) => {
      const { source, target } = tellingExample(files);
      const draft = countHidden(
        files,
        ignoreFiles.get(joinPath(path === '.' ? '' : path, IGNORE_FILE)),
        path,
      );
      return { path, ...total(files), draft, example: { source, target } };
    }),
    generated: plan.operations.filter(
      (operation) => operation.op === 'write' && operation.source === undefined,
    ).length,
    unchecked:
      plan.header.settings.inspect === 'all'
        ? 0
        : [...datasets.values()].flat().filter(({ target }) => /_probseg\.nii/.test(target)).length,
    skipped: [
      ...sortedBy(skipped, ({ rule }) => rule),
      ...(litter > 0 ? [{ rule: SYSTEM_FILES, files: litter, bytes: 0 }] : []),
    ],
    incomplete: sessionsOf([...datasets.values()].flat().map(({ target }) => target))
      .filter(({ lacks }) => lacks.length > 0)
      .map(({ name, lacks }) => ({ session: name, lacks: lacks.map(({ kind }) => kind) })),
    unmatched: groupPaths(withFate('unmatched').map(({ source }) => source)).map(({ pattern, paths }) => ({
      pattern,
      files: paths.length,
      example: paths[0] ?? '',
    })),
  };
}
