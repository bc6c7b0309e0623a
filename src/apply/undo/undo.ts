import path from 'node:path';
import fs from 'fs-extra';
import { finding, type Finding } from '../../findings/finding.js';
import { MANIFEST, PROPOSED_FOLDER, STATE_FOLDER, TRIAL_PREFIX } from '../../plan-file/operations.js';
import { batchesOf, sortedBy, sum, unique } from '../../support/collections.js';
import { PackedList } from '../../support/packed/list.js';
import { byText, Sorted } from '../../support/packed/sort.js';
import { baseName, foldersAbove, relativePath, withoutExtension } from '../../support/paths.js';
import type { Readers } from '../../support/readers.js';
import { Sequence } from '../../support/sequence.js';
import { isOutOfRoom } from '../../support/system-errors.js';
import { asTask, forEach } from '../../support/work.js';
import { upgradeVersion1 } from '../decide/version-1.js';
import { realDisk } from '../disk/disk.js';
import { Files } from '../disk/files.js';
import { restoreAttributes } from '../disk/move.js';
import { Folders } from '../disk/folders.js';
import { commit, COMMIT_BATCH } from '../journal/commit.js';
import { checkAgainstManifest, checkAgainstPlan } from '../journal/cross-check.js';
import { History, type Entry } from '../journal/history.js';
import type { JournalEvent } from '../journal/journal-format.js';
import type { Site } from '../journal/known-archive.js';
import { removeEmptyFolders } from '../journal/tidy.js';
import {
  asRefusal,
  withWorkspace,
  type Migration,
  type RunOptions,
  type Workspace,
} from '../journal/workspace.js';
import { forgetVerification } from '../verify/last-verification.js';
import { DescribedData, isMetadata, isRecord } from './metadata.js';
import { goesBack, TakeBack, type Outcome } from './take-back.js';

export interface UndoResult {
  /** Files moved back into the archive. */
  restored: number;
  /** Copies, links and generated files that were deleted. */
  removed: number;
  /** Sidecars, tables and records that stay because files that were left alone need them. */
  stayed: number;
  /** Each file that was left alone, or was not found. With none, the migration is undone completely. */
  findings: Finding[];
}

/** Undo needs no plan, but checks the journals against one that it is given. */
export type UndoSite = Site & Partial<Pick<Migration, 'plan'>>;

const sizeOf = ({ done }: Entry): number => done?.bytes ?? 0;

async function restoreFolders({ history, archive, disk, files, flusher, work }: Workspace): Promise<void> {
  const folders = new Folders(disk, archive);
  await forEach(history.pruned.values(), work, async ({ folder, ...wanted }) => {
    const stats = await folders.lstat(folder);
    const isRight =
      stats && (stats.mode & 0o7777) === wanted.mode && stats.uid === wanted.uid && stats.gid === wanted.gid;
    if (!stats?.isDirectory() || isRight) return;
    await restoreAttributes(files, path.join(archive, folder), wanted);
    flusher.addName(path.join(archive, folder, 'any'));
  });
}

/** Oldest first, so that an interruption cannot leave an entry without the line that ends it. */
async function forgetHistory({ history, journal, disk, out }: Workspace): Promise<void> {
  await journal.close();
  for (const name of await fs.readdir(path.join(out, STATE_FOLDER))) {
    const own = `${STATE_FOLDER}/${name}`;
    if (own === PROPOSED_FOLDER || own.startsWith(TRIAL_PREFIX)) await fs.remove(path.join(out, own));
  }
  for (const name of history.journals) await disk.unlink(path.join(out, STATE_FOLDER, name));
  history.journals = [];
}

/** One run of undo. */
class Undoing {
  readonly #counts = { restored: 0, removed: 0, stayed: 0 };
  /** By target, because a pass that ran out of room is repeated. */
  readonly #findings = new Map<string, Finding>();
  /** The targets whose entries are to end. */
  readonly #finished = new PackedList<string>();
  readonly #entries: Sequence<Entry>;
  readonly #takeBack: TakeBack;

  constructor(private readonly workspace: Workspace) {
    this.#entries = new Sorted<Entry>(
      byText(({ intent }) => intent.target),
      workspace.history.entries,
    );
    this.#takeBack = new TakeBack(workspace);
  }

  #note({ intent: { target, source = '' } }: Entry, outcome: Outcome): void {
    if (outcome.kind === 'left-alone')
      return void this.#findings.set(target, finding('left-alone', target, outcome.why));
    if (outcome.kind === 'restored' || outcome.kind === 'removed') this.#counts[outcome.kind]++;
    // Nothing can be done about it, so it is reported once and does not hold the undo up.
    if (outcome.kind === 'lost')
      this.#findings.set(target, finding('file-dropped', target, `It is missing, and so is ${source}.`));
    this.#finished.push(target);
  }

  get #leftAlone(): string[] {
    return [...this.#findings.values()].flatMap(({ code, path: target }) =>
      code === 'left-alone' ? target : [],
    );
  }

  #deleteSpent(): Promise<void> {
    return commit({ spent: this.#takeBack.spent.splice(0) }, this.workspace);
  }

  async #takeBackAll(
    entries: Iterable<Entry>,
    stays: (entry: Entry) => boolean = () => false,
  ): Promise<void> {
    const { work } = this.workspace;
    for (const batch of batchesOf(entries, COMMIT_BATCH, sizeOf)) {
      await forEach(batch, work, async (entry) => {
        try {
          if (stays(entry) && entry.done) this.#counts.stayed++;
          else this.#note(entry, await this.#takeBack.of(entry));
        } catch (error) {
          throw asRefusal(error, entry.intent.target);
        }
        work.progress?.advance({ files: 1 });
      });
      await this.#deleteSpent();
    }
  }

  /** Takes back the data files among these, then the metadata that no staying file needs. */
  async #takeBackInOrder(entries: Sequence<Entry>): Promise<void> {
    const { history } = this.workspace;
    const isData = (target: string): boolean => !isMetadata(history.entries.get(target) as Entry);
    await this.#takeBackAll(entries.filter((entry) => !isMetadata(entry)));
    const data = new DescribedData(this.#leftAlone.filter(isData), this.#finished.filter(isData));
    await this.#takeBackAll(entries.filter(isMetadata), (entry) => data.isDescribedBy(entry));
  }

  #removeEmptiedFolders(): Promise<number> {
    const { history, out } = this.workspace;
    const folders = unique(Sequence.of(this.#finished, history.renamedPaths).flatMap(foldersAbove));
    return removeEmptyFolders(out, folders, this.workspace);
  }

  /**
   * Files that go back need new folders. Room for those comes from emptied folders, and from generated files, which
   * `apply` can write again: the sidecars of files that have gone back if that is enough, and else any.
   */
  async #makeRoom(): Promise<boolean> {
    const { archive, out, disk } = this.workspace;
    if ((await disk.lstat(archive))?.dev !== (await disk.lstat(out))?.dev) return false;
    const generated = this.#entries.filter(
      ({ intent }) => intent.source === undefined && intent.target !== MANIFEST && !intent.adopted,
    );
    const goneStems = new Set(this.#finished.map(withoutExtension));
    const describesNoScan = ({ intent: { target } }: Entry): boolean =>
      goneStems.has(withoutExtension(target)) || baseName(target) === 'README';
    for (const entries of [generated.filter(describesNoScan), generated]) {
      const { removed } = this.#counts;
      await this.#takeBackAll(entries);
      if ((await this.#removeEmptiedFolders()) > 0 || this.#counts.removed > removed) return true;
    }
    return false;
  }

  async #moveBack(entries: Sequence<Entry>): Promise<void> {
    for (;;) {
      try {
        await this.#takeBackInOrder(entries);
        return;
      } catch (error) {
        if (!isOutOfRoom((error as Error).cause) || !(await this.#makeRoom())) throw error;
      }
    }
  }

  async run(): Promise<UndoResult> {
    const { workspace } = this;
    const { history, work } = workspace;
    // A copy is deleted only while the archive has its original, so moved files go back first.
    const moved = this.#entries.filter(goesBack);
    await asTask({ name: 'Moving back', files: moved.count() }, work, () => this.#moveBack(moved));
    const others = this.#entries.filter((entry) => !goesBack(entry));
    await asTask({ name: 'Removing', files: others.count(), bytes: sum(others, sizeOf) }, work, async () => {
      await this.#takeBackInOrder(others.filter((entry) => !isRecord(entry)));
      const isIncomplete = this.#leftAlone.length > 0;
      await this.#takeBackAll(others.filter(isRecord), () => isIncomplete);
    });
    // Entries end only after their folders have gone, so a run that resumes still knows the folders.
    await this.#removeEmptiedFolders();
    await restoreFolders(workspace);
    const events = new PackedList(this.#finished.map((target): JournalEvent => ({ event: 'gone', target })));
    await commit({ events }, workspace);
    if (history.entries.size === 0) await forgetHistory(workspace);
    return { ...this.#counts, findings: sortedBy(this.#findings.values(), (each) => each.path) };
  }
}

/** A journal that has lost lines would have undo leave their files behind, and then delete the only record of them. */
async function checkComplete(history: History, site: UndoSite): Promise<void> {
  await checkAgainstManifest(history, site.out);
  if (site.plan) await checkAgainstPlan(history, site, site.plan);
}

/** Takes back everything that the output's journals record, whichever plan did it. */
export async function undoMigration(site: UndoSite, options: RunOptions = {}): Promise<UndoResult> {
  if (!(await (options.disk ?? realDisk).lstat(path.join(site.out, STATE_FOLDER)))) {
    await checkComplete(new History(), site);
    return { restored: 0, removed: 0, stayed: 0, findings: [] };
  }
  return withWorkspace(site, { ...options, command: 'undo' }, async (workspace) => {
    const { history, journal, out } = workspace;
    await checkComplete(history, site);
    await upgradeVersion1(workspace);
    await forgetVerification(out);
    if (history.entries.size > 0) await journal.open();
    // A folder that is made again stays closed until `restoreFolders` gives it its own permissions.
    const whileUndoing = (folder: string): Readers | undefined =>
      history.pruned.has(relativePath(site.archive, folder)) ? 'owner' : undefined;
    return new Undoing({
      ...workspace,
      files: new Files(workspace.disk, workspace.work, whileUndoing),
    }).run();
  });
}
