import { sha256Of } from '../../formats/bytes/file-bytes.js';
import { nativePath } from '../../support/byte-names.js';
import { unique } from '../../support/collections.js';
import { below, foldersAbove } from '../../support/paths.js';
import { Readership } from '../../support/readers.js';
import { forEach, runTask } from '../../support/work.js';
import { Files } from '../disk/files.js';
import type { Spent } from '../disk/move.js';
import { Folders } from '../disk/folders.js';
import { commit } from '../journal/commit.js';
import type { JournalEvent, Rename } from '../journal/journal-format.js';
import { removeEmptyFolders } from '../journal/tidy.js';
import { asRefusal, type Workspace } from '../journal/workspace.js';
import type { Agenda } from './agenda.js';
import { folded } from './trial.js';

/** Where a file waits while its new name is still another's. */
const PARKING = '.migrate-renaming';

async function clear({ obsolete }: Agenda, workspace: Workspace, mayRemoveFolders: boolean): Promise<void> {
  const { archive, disk, files, flusher, journal, out, work } = workspace;
  const [folders, spent] = [new Folders(disk, out), [] as Spent[]];
  await forEach(obsolete, work, async ({ entry: { intent }, file: found }) => {
    const file = below(out, intent.target);
    if ((await folders.above(intent.target)).exists) await files.discardDraft(file);
    if (found) spent.push({ file, stats: found.own });
    if (found?.original && !found.alias) flusher.addFile(below(archive, intent.source ?? ''));
  });
  await commit({ spent }, workspace);
  const targets = obsolete.map(({ entry }) => entry.intent.target);
  if (mayRemoveFolders) await removeEmptyFolders(out, unique(targets.flatMap(foldersAbove)), workspace);
  await journal.announce(targets.map((target) => ({ event: 'gone', target })));
}

/** An earlier version is put on record as it is now, even if the lab has edited it or its run never finished. */
async function recordAsFound({ setAside }: Agenda, workspace: Workspace): Promise<void> {
  const { files, flusher, out, work } = workspace;
  const events: JournalEvent[] = [];
  const readership = new Readership(out, out);
  await forEach(setAside, work, async ({ entry: { intent }, file: { own, sha256 } }) => {
    const { target } = intent;
    const file = below(out, target);
    // It leaves the folders that may have kept it private.
    await files.restrict(file, await readership.ofFile(file, own));
    flusher.addFile(file);
    events.push({
      event: 'done',
      target,
      bytes: own.size,
      sha256: sha256 ?? (await files.checksum(file)),
      time: own.mtimeMs,
    });
  });
  await commit({ events }, workspace);
}

async function renameAll(renames: readonly Rename[], workspace: Workspace): Promise<void> {
  const { disk, flusher, journal, history, out, work } = workspace;
  // Folders may have been removed since the workspace's own saw them.
  const files = new Files(disk, work, workspace.files.readersOfFolder);
  await journal.announce(renames.map((rename) => ({ event: 'renaming', ...rename })));
  await runTask({ name: 'Renaming', items: renames }, work, async (rename) => {
    const [from, to] = [below(out, rename.from), below(out, rename.target)];
    try {
      await files.discardDraft(from);
      await files.ensureFolderOf(to);
      await files.renameIfFree(from, to);
    } catch (error) {
      throw asRefusal(error, rename.target);
    }
    flusher.addName(from);
    flusher.addName(to);
  });
  await commit({ events: renames.map((rename) => ({ event: 'renamed', ...rename })) }, workspace);
  await removeEmptyFolders(out, unique([...history.renamedPaths].flatMap(foldersAbove)), workspace);
}

/** Those whose new path is still in use, or may be on a file system that ignores case. */
function mustWait(renames: readonly Rename[]): (rename: Rename) => boolean {
  const vacated = new Set(renames.map(({ from }) => folded(from)));
  const folders = new Set(renames.flatMap(({ from }) => foldersAbove(from)));
  const foldedFolders = new Set([...folders].map(folded));
  return ({ target }) =>
    vacated.has(folded(target)) ||
    foldersAbove(target).some((folder) => !folders.has(folder) && foldedFolders.has(folded(folder)));
}

/** Clears away what the plan no longer has, and gives transferred files the paths that it wants now. */
export async function rearrange(
  agenda: Agenda,
  workspace: Workspace,
  { isShard }: { isShard: boolean },
): Promise<void> {
  await clear(agenda, workspace, !isShard);
  if (isShard) return;
  await recordAsFound(agenda, workspace);
  const waits = mustWait(agenda.renames);
  const parked = (rename: Rename): string => `${PARKING}/${sha256Of(nativePath(rename.from))}`;
  await renameAll(
    agenda.renames.map((each) => (waits(each) ? { ...each, target: parked(each) } : each)),
    workspace,
  );
  const waiting = agenda.renames.filter(waits).map((each) => ({ ...each, from: parked(each) }));
  if (waiting.length > 0) await renameAll(waiting, workspace);
}
