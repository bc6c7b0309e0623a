import { compareText, groupBy } from '../../support/collections.js';
import { escapePattern } from '../pattern.js';

export interface PathGroup {
  pattern: string;
  paths: [string, ...string[]];
}

/** Groups paths that differ only in their numbers, the largest group first. */
export function groupPaths(paths: readonly string[]): PathGroup[] {
  const groups = groupBy(paths, (path) => escapePattern(path).replace(/(?<![A-Za-z\d])\d+|\d{2,}/g, '*'));
  return [...groups]
    .map(([pattern, same]) => ({ pattern, paths: same }))
    .sort((a, b) => b.paths.length - a.paths.length || compareText(a.pattern, b.pattern));
}
