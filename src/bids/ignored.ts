import { groupBy, unique } from '../support/collections.js';
import { baseName, folderOf, foldersAbove } from '../support/paths.js';
import { draftPattern } from './check-name.js';
import { includesEntities } from './entities.js';
import { parseName, withoutIds } from './name.js';

const patternFor = (path: string): string | undefined => {
  const name = parseName(baseName(path));
  return name && draftPattern(name);
};

/** A sidecar that applies only to hidden files would be left in sight as one without data. */
function sidecarLines(paths: readonly string[]): string[] {
  const files = paths.flatMap((path) => {
    const name = parseName(baseName(path));
    return name ? { path, ...name, isHidden: draftPattern(name) !== undefined } : [];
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

/** The narrowest lines of .bidsignore that hide the files which only drafts of BIDS define. Paths start in the dataset. */
export function ignoreLines(paths: readonly string[]): string[] {
  const kinds = unique(paths.flatMap((path) => (path.startsWith('sub-') ? withoutIds(baseName(path)) : [])));
  const lines = kinds.flatMap((kind) => patternFor(kind) ?? []);
  const suffixOf = (path: string): string => /([\dA-Za-z]+)\.[\w.]+$/.exec(path)?.[1] ?? '';
  const suffixes = new Set(lines.map(suffixOf));
  const related = paths.filter((path) => /^(sub-|[^/]*$)/.test(path) && suffixes.has(suffixOf(path)));
  return unique([...lines, ...sidecarLines(related)]).sort();
}
