import path from 'node:path';
import fs from 'fs-extra';
import { nativePath } from '../../support/byte-names.js';
import { groupBy, unique } from '../../support/collections.js';
import { foldersAbove } from '../../support/paths.js';
import { forEach } from '../../support/work.js';
import { removeIfEmpty } from '../disk/disk.js';
import { attributesOf } from '../disk/move.js';
import { Folders } from '../disk/folders.js';
import type { Pruned } from './journal-format.js';
import type { Workspace } from './workspace.js';

/** Removes those of the folders that are empty, deepest first, and counts them. */
export async function removeEmptyFolders(
  root: string,
  folders: readonly string[],
  {
    disk,
    flusher,
    work,
    beforeRemoving,
  }: Workspace & { beforeRemoving?: (folders: Pruned[]) => Promise<void> },
): Promise<number> {
  let removed = 0;
  const reachable = new Folders(disk, root);
  const levels = [...groupBy(folders, (folder) => folder.split('/').length)].sort(([a], [b]) => b - a);
  for (const [, level] of levels) {
    const empty: Pruned[] = [];
    await forEach(level, work, async (folder) => {
      const stats = await reachable.lstat(folder);
      if (
        !stats?.isDirectory() ||
        (await fs.promises.readdir(nativePath(path.join(root, folder)))).length > 0
      )
        return;
      const { mode, uid, gid } = attributesOf(stats);
      empty.push({ event: 'pruned', folder, mode, uid, gid });
    });
    await beforeRemoving?.(empty);
    await forEach(empty, work, async ({ folder }) => {
      if (!(await removeIfEmpty(disk, path.join(root, folder)))) return;
      flusher.addName(path.join(root, folder));
      removed++;
    });
  }
  return removed;
}

/** Removes the folders that moves have emptied. Their owners and permissions are written down first, for undo. */
export async function pruneArchive(workspace: Workspace): Promise<void> {
  const { history, journal, archive, disk, files, work } = workspace;
  if (!history.hasMoved) return;
  const moved = history.entries.flatMap(({ intent, done }) =>
    done && intent.method === 'move' ? (intent.source ?? []) : [],
  );
  // An undo that was cut off may have left drafts of the files that it was bringing back.
  const reachable = new Folders(disk, archive);
  await forEach(history.runs.some(({ command }) => command === 'undo') ? moved : [], work, async (source) => {
    if ((await reachable.above(source)).exists) await files.discardDraft(path.join(archive, source));
  });
  // The first record is the true one: such an undo makes folders before it gives them their permissions.
  const beforeRemoving = (empty: Pruned[]): Promise<void> =>
    journal.announce(empty.filter(({ folder }) => !history.pruned.has(folder)));
  await removeEmptyFolders(archive, unique(moved.flatMap(foldersAbove)), { ...workspace, beforeRemoving });
}
