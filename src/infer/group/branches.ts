import { groupBy } from '../../support/collections.js';
import { baseName } from '../../support/paths.js';
import type { Piece, SplitPath } from './pieces.js';

/** The paths that have one text at one depth. */
export interface Branch {
  piece: Piece;
  paths: SplitPath[];
}

export const textAt = (path: SplitPath, depth: number): string => path.pieces[depth]?.text ?? '';

export function branchesAt(paths: readonly SplitPath[], depthOf: (path: SplitPath) => number): Branch[] {
  const longEnough = paths.filter((path) => depthOf(path) < path.pieces.length);
  const groups = groupBy(
    longEnough,
    (path) => `${String(path.pieces[depthOf(path)]?.isFolder)}/${textAt(path, depthOf(path))}`,
  );
  return [...groups.values()].map((same) => ({
    piece: same[0].pieces[depthOf(same[0])] as Piece,
    paths: same,
  }));
}

/** The branches under which much the same files lie as under another. IDs are like that; kinds of data are not. */
export function peersAmong(
  branches: readonly Branch[],
  depthOf: (path: SplitPath) => number,
  leastShared = 1,
): Branch[] {
  const contents = branches.map(({ piece, paths }) => {
    const nameBelow = (path: SplitPath): string => {
      const [own, ...later] = path.pieces.slice(depthOf(path));
      const name = baseName(path.path.slice((own?.start ?? 0) + piece.text.length));
      return [piece, ...later.filter(({ isFolder }) => isFolder)].reduce(
        (masked, { text }) => (text.length > 2 ? masked.replaceAll(text, '§') : masked),
        name,
      );
    };
    return new Set(paths.map((path) => nameBelow(path).replace(/(?<![a-z])\d+|\d{2,}/gi, '#')));
  });
  const counts = new Map<string, number>();
  for (const content of contents) for (const rest of content) counts.set(rest, (counts.get(rest) ?? 0) + 1);
  return branches.filter((_, at) => {
    const shared = [...(contents[at] ?? [])].filter((rest) => (counts.get(rest) ?? 0) > 1).length;
    return shared >= leastShared && shared * 3 >= (contents[at]?.size ?? 0);
  });
}
