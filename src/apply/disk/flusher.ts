import path from 'node:path';
import { finding, type Finding } from '../../findings/finding.js';
import { cached, groupBy } from '../../support/collections.js';
import { fileCalls } from '../../support/file-calls.js';
import { shownPath } from '../../support/paths.js';
import { unlessMissing } from '../../support/system-errors.js';
import { forEachInThreads, isWorthThreads } from '../../support/threads.js';
import { forEach, type WorkOptions } from '../../support/work.js';
import { realDisk, type Disk } from './disk.js';
import { flushFolder, flushPath, job } from './flush-job.js';

/** With more paths than this, it is quicker to flush their whole file system first. */
const FEW_PATHS = 8;

interface Changed {
  folder: string;
  files: string[];
  device: number | undefined;
}

/** A folder that has gone has changed the nearest one above it that is left. */
async function findDevice(changed: Changed): Promise<void> {
  while ((changed.device ??= (await unlessMissing(fileCalls.stat(changed.folder)))?.dev) === undefined)
    changed.folder = path.dirname(changed.folder);
}

/** Collects what has changed, and puts it on the disk all at once. */
export class Flusher {
  /** A folder whose file system cannot flush, once one has been met. */
  unable: string | undefined;
  #changed = new Map<string, Changed>();

  constructor(
    private readonly disk: Disk,
    private readonly out: string,
    private readonly work: Pick<WorkOptions, 'jobs'>,
  ) {}

  #folderOf(file: string): Changed {
    const folder = path.dirname(file);
    return cached(this.#changed, folder, () => ({ folder, files: [], device: undefined }));
  }

  /** A name that has come or gone. */
  addName(file: string): void {
    this.#folderOf(file);
  }

  /** A file's name and content. Where its device is known, its folder need not be asked. */
  addFile(file: string, device?: number): void {
    const changed = this.#folderOf(file);
    changed.files.push(file);
    changed.device ??= device;
  }

  /** A file survives a power cut only if every folder on the way to it does, as far as its file system reaches. */
  async #withFoldersAbove(changed: Iterable<string>): Promise<Map<string, number>> {
    const devices = new Map<string, number>();
    await forEach(changed, { jobs: this.work.jobs }, async (start) => {
      let own: number | undefined;
      for (let folder = start; !devices.has(folder); folder = path.dirname(folder)) {
        const device = (await unlessMissing(fileCalls.stat(folder)))?.dev;
        if (device !== undefined && device !== (own ??= device)) return;
        if (device !== undefined) devices.set(folder, device);
      }
    });
    return devices;
  }

  #flushEach(items: string[]): Promise<void> {
    const work = { jobs: this.work.jobs };
    const done = (file: string, canFlush: boolean): void => {
      if (!canFlush) this.unable ??= path.dirname(file);
    };
    return this.disk === realDisk && isWorthThreads({ files: items.length }, work)
      ? forEachInThreads({ job, items, inputOf: (file) => file, done }, work)
      : forEach(items, work, async (file) => done(file, await flushPath(this.disk, file)));
  }

  /** An interruption does not stop it. */
  async flush(): Promise<void> {
    const [changed, disk, work] = [[...this.#changed.values()], this.disk, { jobs: this.work.jobs }];
    this.#changed = new Map();
    await forEach(changed, work, findDevice);
    for (const same of groupBy(changed, ({ device }) => device).values()) {
      const [{ folder: first }, files] = [same[0], same.flatMap((each) => each.files)];
      const paths = files.length + same.length + first.split(path.sep).length;
      const isFlushed = paths > FEW_PATHS && (await disk.flushFileSystem(first, this.out));
      // syncfs tells of a lost write only the first process that asks, and before Linux 5.8 none. So each file is asked.
      await this.#flushEach(files);
      const folders = isFlushed
        ? []
        : (await this.#withFoldersAbove(same.map(({ folder }) => folder))).keys();
      await forEach(folders, work, (folder) => flushFolder(disk, folder));
    }
  }
}

export const IN_MEMORY = 'Its file system lies in memory, so a restart empties it.';

export function flushFindings({ unable }: Flusher): Finding[] {
  return unable === undefined
    ? []
    : [finding('not-flushed', shownPath(unable), 'Its file system cannot be made to flush.')];
}
