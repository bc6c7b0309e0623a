import type { ArchiveFile } from '../../archive/walk.js';
import { matchPattern } from '../../mapping/match-pattern.js';
import type { Rule } from '../../mapping/types.js';
import { batchesOf, cached, sortedBy } from '../../support/collections.js';
import type { Rows } from '../../support/packed/list.js';
import { PACKING } from '../../support/packed/shelf.js';
import { folderOf } from '../../support/paths.js';
import { Sequence } from '../../support/sequence.js';
import type { ArchiveMatcher } from './read-evidence.js';
import { statedCompanion } from './units.js';

const reachesOtherFolders = ({ action }: Rule): boolean =>
  action.kind === 'name' && Object.values(action.gradients ?? {}).some((path) => path.includes('/'));

/** For each folder, the last one that it must be matched with, for an image in one takes its gradients from the other. */
async function tiesOf(
  files: Rows<ArchiveFile>,
  rules: readonly Rule[],
  matcher: ArchiveMatcher,
): Promise<Map<string, string>> {
  const patterns = rules.filter(reachesOtherFolders).flatMap((rule) => rule.patterns);
  const images = Sequence.of(patterns.length > 0 ? files : []).filter(({ path }) => {
    const composed = path.normalize('NFC');
    return patterns.some((pattern) => pattern.keys ?? matchPattern(pattern, composed));
  });
  const ties = new Map<string, string>();
  for (const some of batchesOf(images, { files: PACKING.runRecords })) {
    const matches = await matcher.match(rules, some);
    for (const [at, file] of some.entries()) {
      const stated = ['.bval', '.bvec'].flatMap(
        (role) => statedCompanion({ file, match: matches[at] }, role) ?? [],
      );
      const folders = [file.path, ...stated].map(folderOf).sort();
      for (const folder of folders)
        if ((folders.at(-1) ?? '') > (ties.get(folder) ?? '')) ties.set(folder, folders.at(-1) ?? '');
    }
  }
  return ties;
}

/** The files of a few folders at a time, so that each comes with its companions, and none before the folders above it. */
export async function* folderRuns(
  files: Rows<ArchiveFile>,
  rules: readonly Rule[],
  matcher: ArchiveMatcher,
): AsyncGenerator<ArchiveFile[]> {
  const [folders, ties] = [new Map<string, number[]>(), await tiesOf(files, rules, matcher)];
  let position = 0;
  for (const { path } of files) cached(folders, folderOf(path), () => []).push(position++);
  const filesAt = (positions: number[]): ArchiveFile[] =>
    positions.sort((a, b) => a - b).map((at) => files.at(at) as ArchiveFile);
  let [run, tiedUntil] = [[] as number[], ''];
  for (const folder of sortedBy(folders.keys(), (each) => each)) {
    if (run.length >= PACKING.filesAtOnce && folder > tiedUntil) {
      yield filesAt(run);
      run = [];
    }
    for (const at of folders.get(folder) ?? []) run.push(at);
    folders.delete(folder);
    if ((ties.get(folder) ?? '') > tiedUntil) tiedUntil = ties.get(folder) ?? '';
  }
  if (run.length > 0) yield filesAt(run);
}
