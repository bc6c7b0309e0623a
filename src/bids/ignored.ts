import ignore from 'ignore';
import { groupBy, unique } from '../support/collections.js';
import { baseName, folderOf, foldersAbove } from '../support/paths.js';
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

/** A sidecar that applies only to hidden files would be left in sight as one without data. */
function sidecarLines(paths: readonly string[], own: readonly FileRule[]): string[] {
  const files = paths.flatMap((path) => {
    const name = parseName(baseName(path));
    return name ? { path, ...name, isHidden: declarationOf(name, own) !== undefined } : [];
  });
  const sidecars = files.filter(({ extension, isHidden }) => extension === '.json' && !isHidden);
  const byFolder = groupBy(sidecars, ({ path }) => folderOf(path));
  const [ofHidden, ofVisible] = [new Set<string>(), new Set<string>()];
  for (const { path, entities, suffix, extension, isHidden } of files) {
    if (extension === '.json') continue;
    for (const sidecar of [...foldersAbove(path), ''].flatMap((folder) => byFolder.get(folder) ?? []))
      if (sidecar.suffix === suffix && includesEntities(entities, sidecar.entities))
        (isHidden ? ofHidden : ofVisible).add(sidecar.path);
  }
  const needed = unique([...ofVisible].map((path) => `_${withoutIds(baseName(path))}`));
  return [...ofHidden]
    .filter((path) => !ofVisible.has(path))
    .map((path) => {
      const ending = `_${withoutIds(baseName(path))}`;
      return path.endsWith(ending) && !needed.some((each) => each.endsWith(ending))
        ? `*${ending}`
        : `/${path}`;
    });
}

/** The narrowest lines of .bidsignore that hide the declared files, each with what they hold. Paths start in the dataset. */
export function ignoreLines(
  paths: readonly string[],
  own: readonly FileRule[] = [],
): Map<string, string | undefined> {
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
    [...lines, ...sidecarLines(related, own)]
      .sort()
      .map((line) => [line, line.endsWith('.json') ? undefined : descriptions.get(line)]),
  );
}
