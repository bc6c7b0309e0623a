import ignore from 'ignore';
import { compareText, groupBy, unique } from '../support/collections.js';
import { Sorted } from '../support/packed/sort.js';
import { baseName, folderOf, foldersAbove } from '../support/paths.js';
import { Sequence } from '../support/sequence.js';
import { declarationOf } from './check-name.js';
import { includesEntities } from './entities.js';
import type { FileRule } from './file-rules.js';
import { parseName, withoutIds } from './name.js';

export const IGNORE_FILE = '.bidsignore';

/** Tells the paths that these lines of a .bidsignore hide. They have the syntax of .gitignore. */
export function hiddenBy(lines: readonly string[]): (path: string) => boolean {
  const rules = ignore({ ignorecase: false, allowRelativePaths: true }).add(lines);
  return (path) => rules.ignores(path);
}

/** The sidecars among some paths that apply to one of the others, each with whether all of those are hidden. */
function sidecarsInUse(paths: readonly string[], own: readonly FileRule[]): Map<string, boolean> {
  const files = paths.flatMap((path) => {
    const name = parseName(baseName(path));
    return name ? { path, name, isHidden: declarationOf(name, own) !== undefined } : [];
  });
  const sidecars = files.filter(({ name, isHidden }) => name.extension === '.json' && !isHidden);
  const [byFolder, inUse] = [groupBy(sidecars, ({ path }) => folderOf(path)), new Map<string, boolean>()];
  for (const { path, name, isHidden } of files) {
    if (name.extension === '.json') continue;
    for (const sidecar of [...foldersAbove(path), ''].flatMap((folder) => byFolder.get(folder) ?? []))
      if (sidecar.name.suffix === name.suffix && includesEntities(name.entities, sidecar.name.entities))
        inUse.set(sidecar.path, isHidden && inUse.get(sidecar.path) !== false);
  }
  return inUse;
}

/** The paths of one subject at a time, each time with those at the top. */
function* bySubject(paths: Iterable<string>): Generator<string[]> {
  const [top, sorted] = [[] as string[], new Sorted<string>(compareText)];
  for (const path of paths) (path.includes('/') ? sorted : top).push(path);
  let [own, folder] = [[] as string[], '/'];
  for (const path of sorted) {
    if (!path.startsWith(folder)) {
      if (own.length > 0) yield [...top, ...own];
      [own, folder] = [[], path.slice(0, path.indexOf('/') + 1)];
    }
    own.push(path);
  }
  yield [...top, ...own];
}

/** A sidecar that applies only to hidden files would be left in sight as one without data. */
function sidecarLines(paths: Iterable<string>, own: readonly FileRule[]): string[] {
  const endingOf = (path: string): string => `_${withoutIds(baseName(path))}`;
  const [ofHidden, visibleAtTop, needed] = [new Set<string>(), new Set<string>(), new Set<string>()];
  for (const some of bySubject(paths)) {
    for (const [path, isOnlyOfHidden] of sidecarsInUse(some, own)) {
      if (isOnlyOfHidden) ofHidden.add(path);
      else needed.add(endingOf(path));
      if (!isOnlyOfHidden && !path.includes('/')) visibleAtTop.add(path);
    }
  }
  const isSpare = (ending: string): boolean => ![...needed].some((each) => each.endsWith(ending));
  return [...ofHidden]
    .filter((path) => !visibleAtTop.has(path))
    .map((path) =>
      path.endsWith(endingOf(path)) && isSpare(endingOf(path)) ? `*${endingOf(path)}` : `/${path}`,
    );
}

/** The narrowest lines of .bidsignore that hide the declared files, each with what they hold. Paths start in the dataset. */
export function ignoreLines(
  all: Iterable<string>,
  own: readonly FileRule[] = [],
): Map<string, string | undefined> {
  const paths = Sequence.of(all);
  const kinds = unique(paths.flatMap((path) => (path.startsWith('sub-') ? withoutIds(baseName(path)) : [])));
  const declared = kinds
    .flatMap((kind) => parseName(kind) ?? [])
    .flatMap((name) => declarationOf(name, own) ?? []);
  const descriptions = new Map(declared.map(({ pattern, description }) => [pattern, description]));
  const lines = [...descriptions.keys()];
  const suffixOf = (path: string): string => /([\dA-Za-z]+)\.[\w.]+$/.exec(path)?.[1] ?? '';
  const suffixes = new Set(lines.map(suffixOf));
  const related = paths.filter((path) => /^(sub-|[^/]*$)/.test(path) && suffixes.has(suffixOf(path)));
  return new Map(
    [...lines, ...sidecarLines(lines.length > 0 ? related : [], own)]
      .sort()
      .map((line) => [line, line.endsWith('.json') ? undefined : descriptions.get(line)]),
  );
}
