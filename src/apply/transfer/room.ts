import { finding, type Finding } from '../../findings/finding.js';
import { cached } from '../../support/collections.js';
import { FolderSet } from '../../support/packed/folder-set.js';
import { below, shownPath } from '../../support/paths.js';
import { formatBytes, formatCount } from '../../support/words.js';
import { DEFAULT_JOBS } from '../../support/work.js';
import type { Observer } from '../decide/observe.js';
import type { RunContext } from '../journal/workspace.js';
import type { Step } from './steps.js';
import { canCreateFiles } from './trial.js';

/** What a file takes beyond its bytes: its last block, its name, and its lines in the journal and manifest. */
const OVERHEAD_BYTES = 4096;
/** For the journal, the manifest and its folders. Drafts come on top. */
const OVERHEAD_INODES = 4;

interface Need {
  folder: string;
  bytes: number;
  files: number;
  folders: FolderSet;
}

async function* shortages(
  { folder, bytes, files, folders }: Need,
  { disk, out, work }: RunContext,
): AsyncGenerator<string> {
  const free = (await disk.freeBytes(folder)) ?? Infinity;
  if (free < bytes) yield `It needs ${formatBytes(bytes)}, and ${formatBytes(free)} are free.`;
  const inodes = (await disk.freeInodes(folder)) ?? Infinity;
  const needed = files + folders.size + OVERHEAD_INODES + Math.min(files, work.jobs ?? DEFAULT_JOBS);
  // Some file systems always say that they have none.
  if (inodes < needed && (inodes > 0 || !(await canCreateFiles(disk, out))))
    yield `It needs ${formatCount(needed)} inodes, one for each file and folder, and ${formatCount(inodes)} are free.`;
}

/** Adds up what steps need, and finds refusals for want of permission, space or inodes. */
export class Room {
  readonly #refusals = new Map<string, Finding>();
  readonly #needs = new Map<number, Need>();

  constructor(
    private readonly observer: Observer,
    private readonly context: RunContext,
  ) {}

  #refuse(problem: Finding): void {
    this.#refusals.set(`${problem.code} ${problem.path}`, problem);
  }

  async add({ kind, intent: { method, source = '', target }, inputs, bytes }: Step): Promise<void> {
    const outFolders = this.observer.output.folders;
    const to = await outFolders.above(target);
    const takesSource = method === 'move' && (kind === 'create' || inputs.length > 0);
    const from =
      takesSource || method === 'hardlink' ? await this.observer.sources.folders.above(source) : undefined;
    for (const folder of takesSource && from ? [to, from] : [to]) {
      const cause = await outFolders.whyNotWritable(folder);
      if (cause)
        this.#refuse(
          finding('no-permission', shownPath(folder.nearest), `Cannot change the folder: ${cause}.`),
        );
    }
    if (kind === 'finish') return;
    const staysOnDevice = method === 'symlink' || from?.device === to.device;
    if (method === 'hardlink' && !staysOnDevice)
      this.#refuse(finding('cannot-link', source, 'A hard link cannot lead to another device.'));
    const need = cached(this.#needs, to.device, () => ({
      folder: to.nearest,
      bytes: 0,
      files: 0,
      folders: new FolderSet(),
    }));
    need.bytes += staysOnDevice ? 512 : OVERHEAD_BYTES + bytes;
    if (kind === 'create' && !(takesSource && staysOnDevice)) need.files++;
    if (!to.exists) need.folders.addAbove(target, (folder) => below(this.context.out, folder) === to.nearest);
  }

  async refusals(): Promise<Finding[]> {
    const refusals = [...this.#refusals.values()];
    for (const need of this.#needs.values())
      for await (const message of shortages(need, this.context))
        refusals.push(finding('no-space', shownPath(need.folder), message));
    return refusals;
  }
}
