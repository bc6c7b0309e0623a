import path from 'node:path';
import { finding, type Finding } from '../../findings/finding.js';
import {
  EARLIER_VERSIONS,
  originsOf,
  RECORD_FOLDER,
  STATE_FOLDER,
  type Placement,
  type Transfer,
} from '../../plan-file/operations.js';
import { PackedTable } from '../../support/packed/table.js';
import { below, folderOf, foldersAbove, isWithin, relativePath, shownPath } from '../../support/paths.js';
import {
  isWider,
  narrower,
  Readership,
  readersOf,
  wider,
  type Permissions,
  type Readers,
} from '../../support/readers.js';
import { realPath } from '../../support/real-path.js';
import { describesDataset } from '../decide/found-description.js';
import type { Judged } from '../decide/observe.js';
import { sheetFormOf } from '../decide/sheets.js';
import type { RunContext } from '../journal/workspace.js';

/** Where a transfer's bytes are now, and with what permissions. */
function bytesOf(
  { source }: Transfer,
  { entry, facts: { file }, decision }: Judged,
  { archive, out }: RunContext,
): [string, Permissions] | undefined {
  const original = ('inputs' in decision ? decision.inputs[0]?.attributes : undefined) ?? file?.original;
  if (original) return [below(archive, source), original];
  return entry && file?.stats && [below(out, entry.intent.target), file.stats];
}

/** A file that is renamed or hard-linked is the same file as before. */
function keepsPermissions({ decision, facts: { method } }: Judged): boolean {
  return decision.renames ?? (decision.kind === 'create' && (method === 'move' || method === 'hardlink'));
}

function narrowEntry(map: Map<string, Readers>, key: string, readers: Readers): void {
  map.set(key, narrower(map.get(key) ?? 'everyone', readers));
}

/**
 * Who may read each file and folder that a run writes. A transferred or converted file gets the readers of its sources,
 * a generated sidecar those of its subject's files, and whatever tells of all files gets those who can read them all.
 */
export class Privacy {
  /** Of the archive's own folder. */
  #top: Readers = 'everyone';
  /** Those who can read every source and table. */
  all: Readers = 'everyone';
  /** Those who can read the lab's mappings, of which the output has copies. */
  #mappings: Readers = 'everyone';
  /** The file that has narrowed `all` last. */
  narrowest = '';
  /** Only those whose readers are fewer than `#top`. */
  readonly #sources = new PackedTable<[source: string, readers: Readers]>(([source]) => source);
  readonly #subjects = new Map<string, Readers>();
  /** By folder of the output, all who can reach any of its files in the archive. */
  readonly #folders = new Map<string, Readers>();
  /** The folders that alone can guard a file which keeps its own, wider permissions: a renamed or hard-linked one. */
  readonly guards = new Map<string, Readers>();
  readonly #readership: Readership;

  private constructor(private readonly context: RunContext) {
    this.#readership = new Readership(context.archive, context.out);
  }

  static async of(context: RunContext): Promise<Privacy> {
    const privacy = new Privacy(context);
    privacy.#top = await privacy.#readership.ofFolder(context.archive);
    privacy.#narrowAll(privacy.#top, context.archive);
    const { mappings = [], tables = [] } = context.inputFiles ?? {};
    const readersAt = async (file: string): Promise<Readers> =>
      (await privacy.#readership.ofPath(file)) ?? 'everyone';
    for (const file of tables) privacy.#narrowAll(await readersAt(file), file);
    for (const file of mappings) privacy.#mappings = narrower(privacy.#mappings, await readersAt(file));
    return privacy;
  }

  #narrowAll(readers: Readers, file: string): void {
    if (!isWider(this.all, readers)) return;
    this.all = narrower(this.all, readers);
    this.narrowest = file;
  }

  #openFoldersAbove(target: string, readers: Readers): void {
    if (this.#folders.get(folderOf(target)) === readers) return;
    for (const folder of [...foldersAbove(target), ''])
      this.#folders.set(folder, wider(this.#folders.get(folder) ?? 'owner', readers));
  }

  /** Who can reach a file, by its own path and through any links. */
  async #readersOfWayTo(file: string, isLinked = false): Promise<Readers> {
    let readers = this.#top;
    for (const each of isLinked ? [file, await realPath(file)] : [file])
      readers = narrower(readers, await this.#readership.ofFolder(path.dirname(each)));
    return readers;
  }

  async #addTransfer(operation: Transfer, judged: Judged): Promise<void> {
    const { source, target, subject, linked } = operation;
    const [file, permissions] = bytesOf(operation, judged, this.context) ?? [];
    if (file === undefined || !permissions) return;
    const ofFolders = await this.#readersOfWayTo(file, linked);
    const readers = narrower(ofFolders, readersOf(permissions));
    this.#openFoldersAbove(target, ofFolders);
    if (keepsPermissions(judged) && isWider(readersOf(permissions), readers))
      narrowEntry(this.guards, folderOf(target), readers);
    if (readers === this.#top) return;
    this.#sources.put([source, readers]);
    if (subject !== undefined) narrowEntry(this.#subjects, subject, readers);
    this.#narrowAll(readers, file);
  }

  /** Takes note of an operation's sources. What is made from them can be asked about only when all have been added. */
  async add(operation: Placement, judged: Judged): Promise<void> {
    const { source, target } = operation;
    if (operation.op === 'transfer') await this.#addTransfer(operation, judged);
    else if (source !== undefined)
      this.#openFoldersAbove(target, await this.#readersOfWayTo(below(this.context.archive, source)));
  }

  readersOfFile(operation: Placement): Readers {
    const { source, target, subject } = operation;
    if (source !== undefined)
      return originsOf(operation).reduce(
        (readers, each) => narrower(readers, this.#sources.get(each)?.[1] ?? 'everyone'),
        this.#top,
      );
    if (target.startsWith(`${RECORD_FOLDER}/mappings/lab/`)) return narrower(this.all, this.#mappings);
    if (describesDataset(target)) return this.#top;
    const isSidecar = subject !== undefined && !sheetFormOf(operation);
    return isSidecar ? narrower(this.#top, this.#subjects.get(subject) ?? 'everyone') : this.all;
  }

  /** For an absolute path. Nothing, where there is nothing to keep private. */
  readonly readersOfFolder = (absolute: string): Readers | undefined => {
    const { out } = this.context;
    if (this.all === 'everyone' || !isWithin(out, absolute)) return undefined;
    const folder = absolute === out ? '' : relativePath(out, absolute);
    if (folder.startsWith(`${STATE_FOLDER}/`)) return this.all;
    // The folders of an earlier version bear the names of its source's.
    const usual = folder.startsWith(`${EARLIER_VERSIONS}/`) ? this.all : this.#top;
    return narrower(this.#folders.get(folder) ?? usual, this.guards.get(folder) ?? 'everyone');
  };

  /** A single private file keeps the dataset's tables from colleagues, which should come as no surprise. */
  findings(): Finding[] {
    if (this.all === this.#top) return [];
    const who = this.all === 'owner' ? 'its owner' : 'its group';
    return [
      finding(
        'kept-private',
        shownPath(this.narrowest),
        `Only ${who} can reach and read it, so the same holds for the tables and records that tell of all files.`,
      ),
    ];
  }
}
