import { FormatError } from '../../findings/finding.js';
import { fileCalls } from '../../support/file-calls.js';
import { below } from '../../support/paths.js';
import { readersOf } from '../../support/readers.js';
import type { OutputFile } from '../decide/facts.js';
import { withoutClaim } from '../decide/merge.js';
import { OutputFiles } from '../decide/output-files.js';
import { UNLOCK } from '../decide/presence.js';
import { readSheet } from '../decide/shared-file.js';
import { sheetFormOf, type SheetForm } from '../decide/sheets.js';
import { moveFile, proveCopy, restoreAttributes, type Spent } from '../disk/move.js';
import { Folders } from '../disk/folders.js';
import { claimOf, isEarlierVersion, type Entry } from '../journal/history.js';
import type { Workspace } from '../journal/workspace.js';

export type Outcome =
  | { kind: 'restored' | 'removed' | 'unmerged' | 'absent' }
  /** A moved file that is in neither the output nor the archive. */
  | { kind: 'lost' }
  | { kind: 'left-alone'; why: string };

const leaveAlone = (why: string): Outcome => ({ kind: 'left-alone', why });

/** The place of an earlier version in the archive belongs to the later one. */
export const goesBack = ({ intent }: Entry): boolean => intent.method === 'move' && !isEarlierVersion(intent);

/** Takes back one file at a time. Deletions wait in `spent` until what replaces them has been flushed. */
export class TakeBack {
  readonly spent: Spent[] = [];
  readonly #inFull: OutputFiles;
  /** A file that goes back is not deleted, so its size and time say enough. */
  readonly #atAGlance: OutputFiles;
  readonly #archiveFolders: Folders;

  constructor(private readonly workspace: Workspace) {
    this.#inFull = new OutputFiles({ ...workspace, depth: 'output' });
    this.#atAGlance = new OutputFiles({ ...workspace, depth: 'times' });
    this.#archiveFolders = new Folders(workspace.disk, workspace.archive);
  }

  async #moveBack({ intent }: Entry, file: OutputFile): Promise<Outcome> {
    const { archive, out, files, flusher, disk } = this.workspace;
    const { source = '', target, attributes } = intent;
    const from = below(out, target);
    const to = below(archive, source);
    const { obstacle } = await this.#archiveFolders.above(source);
    if (obstacle) return leaveAlone(`Its way back is blocked: ${obstacle.path} is not a real folder.`);
    if (file.form === 'annexed') return leaveAlone(UNLOCK);
    const occupant = await disk.lstat(to);
    // A move across devices was stopped before it deleted the source.
    if (file.content === 'incomplete' && file.original) this.spent.push({ file: from, stats: file.own });
    else if (file.content !== 'intact') return leaveAlone(`${file.why ?? ''} Its old path is ${source}.`);
    else if (!occupant) {
      const copied = await moveFile(files, from, to, { attributes });
      if (copied) this.spent.push(copied.spent);
      // A file that was first copied and only later moved has a copy's permissions.
      else if (attributes && (file.own.mode & 0o7777) !== attributes.mode)
        await restoreAttributes(files, to, attributes);
    } else if (occupant.isFile() && (await files.checksum(to)) === (await files.checksum(from)))
      this.spent.push((await proveCopy(files, from, to)).spent);
    else return leaveAlone(`Another file is now at ${source} in the archive.`);
    if (occupant) await files.discardDraft(to);
    flusher.addName(from);
    flusher.addFile(to);
    return { kind: 'restored' };
  }

  /** A table that was the lab's before the migration gets its own cells back, and no others. */
  async #unmerge(entry: Entry, form: SheetForm): Promise<Outcome> {
    const { out, files, flusher } = this.workspace;
    const file = below(out, entry.intent.target);
    try {
      const { sheet } = await readSheet(file, form);
      const text = form.format(withoutClaim(sheet, claimOf(entry) ?? []));
      if (text !== form.format(sheet))
        await files.replace(file, [Buffer.from(text)], {
          readers: readersOf(await fileCalls.stat(file)),
          flush: 'if-possible',
        });
      flusher.addName(file);
      return { kind: 'unmerged' };
    } catch (error) {
      if (error instanceof FormatError) return leaveAlone(error.message);
      throw error;
    }
  }

  async #remove(entry: Entry, file: OutputFile): Promise<Outcome> {
    const { archive, out, flusher } = this.workspace;
    const { intent } = entry;
    const form = intent.adopted && file.stats && sheetFormOf(intent);
    if (form) return this.#unmerge(entry, form);
    const why = await this.#inFull.whyIndispensable(entry, file);
    if (why) return leaveAlone(why);
    if (file.original && !file.alias) flusher.addFile(below(archive, intent.source ?? ''));
    this.spent.push({ file: below(out, intent.target), stats: file.own });
    return { kind: 'removed' };
  }

  async of(entry: Entry): Promise<Outcome> {
    const { archive, out, files, disk } = this.workspace;
    const { target, source = '' } = entry.intent;
    const { exists, obstacle } = await this.#inFull.folders.above(target);
    if (obstacle?.isLink) return leaveAlone(`${obstacle.path} has become a link.`);
    if (exists && !entry.done) await files.discardDraft(below(out, target));
    const file = await (goesBack(entry) ? this.#atAGlance : this.#inFull).of(entry);
    if (file) return goesBack(entry) ? this.#moveBack(entry, file) : this.#remove(entry, file);
    return { kind: goesBack(entry) && !(await disk.lstat(below(archive, source))) ? 'lost' : 'absent' };
  }
}
