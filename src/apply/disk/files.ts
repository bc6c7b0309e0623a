import { createHash } from 'node:crypto';
import path from 'node:path';
import { passThrough, sha256OfFile, withFile } from '../../formats/bytes/file-bytes.js';
import { draftOf } from '../../formats/bytes/replace-file.js';
import { cachedForNow } from '../../support/collections.js';
import { fileCalls } from '../../support/file-calls.js';
import { modeFor, restrictTo, type Readers } from '../../support/readers.js';
import { isSameFile } from '../../support/same-file.js';
import { errorCode, unlessMissing } from '../../support/system-errors.js';
import type { Watcher } from '../../support/work.js';
import { flushDescriptor, ifPossible, writeAll, type Disk } from './disk.js';

export interface Written {
  bytes: number;
  sha256: string;
}

interface DraftOptions {
  mode?: number;
  readers?: Readers | undefined;
  /** The draft is flushed through the descriptor that wrote it, which no lost write can escape. */
  flush?: 'if-possible' | 'required' | undefined;
}

/** A check failed in the middle of a step. The step's files are as they were. */
export class StepError extends Error {
  override readonly name = 'StepError';
}

export const CANNOT_FLUSH =
  'The file system of its copy cannot flush, so the original stays. Use --mode copy, or another disk.';

const alreadyThere = (): Error => Object.assign(new Error('The file exists.'), { code: 'EEXIST' });

/** The safe ways to put a file somewhere. docs/safety.md derives the order of their steps. */
export class Files {
  readonly #folders = new Map<string, Promise<void>>();
  readonly #reserved = new Set<string>();
  #mayClone = true;
  #mayLink = true;

  constructor(
    readonly disk: Disk,
    private readonly work: Watcher,
    /** Who may look into a folder that has to be made. Where it gives nothing, the umask alone decides. */
    readonly readersOfFolder?: (folder: string) => Readers | undefined,
  ) {}

  async #makeFolder(folder: string): Promise<void> {
    const readers = this.readersOfFolder?.(folder);
    if (readers === undefined) return this.disk.ensureFolder(folder);
    if (await this.disk.lstat(folder)) return;
    await this.ensureFolderOf(folder);
    await this.disk.ensureFolder(folder, modeFor(0o777, readers));
    await this.restrict(folder, readers);
  }

  ensureFolderOf(file: string): Promise<void> {
    const folder = path.dirname(file);
    return cachedForNow(this.#folders, folder, () =>
      this.#makeFolder(folder).catch((error: unknown) => {
        this.#folders.delete(folder);
        throw error;
      }),
    );
  }

  /** A file system without permissions has been refused beforehand, if it had to keep anything private. */
  async restrict(file: string, readers: Readers): Promise<void> {
    if (readers !== 'everyone') await ifPossible(() => restrictTo(readers, file, this.disk));
  }

  async discardDraft(file: string): Promise<void> {
    await unlessMissing(this.disk.unlink(draftOf(file)));
  }

  /** Runs a step that writes a draft of `file`, and leaves no draft behind if it fails. */
  async withDraft<T>(file: string, step: (draft: string) => Promise<T>): Promise<T> {
    await this.ensureFolderOf(file);
    try {
      return await step(draftOf(file));
    } catch (error) {
      await this.discardDraft(file).catch(() => undefined);
      throw error;
    }
  }

  checksum(file: string, counts = false): Promise<string> {
    return sha256OfFile(file, (bytes) => {
      this.work.signal?.throwIfAborted();
      if (counts) this.work.progress?.advance({ bytes });
    });
  }

  /** A leftover draft is removed, never opened: it could be a link, or a second name of a finished file. */
  async #createDraft(draft: string, mode: number): Promise<number> {
    try {
      return await this.disk.open(draft, 'wx', mode);
    } catch (error) {
      if (errorCode(error) !== 'EEXIST') throw error;
      await this.disk.unlink(draft);
      return this.disk.open(draft, 'wx', mode);
    }
  }

  /** `produce` hands over the content piece by piece. */
  async #fill(
    draft: string,
    produce: (take: (piece: Buffer) => Promise<void>) => Promise<void>,
    { mode = 0o666, readers = 'everyone', flush }: DraftOptions,
  ): Promise<Written> {
    const hash = createHash('sha256');
    let bytes = 0;
    const descriptor = await this.#createDraft(draft, modeFor(mode, readers));
    try {
      if (typeof readers === 'number') await this.restrict(draft, readers);
      await produce((piece) => {
        this.work.signal?.throwIfAborted();
        hash.update(piece);
        bytes += piece.length;
        return writeAll(this.disk, descriptor, piece);
      });
      const isFlushed = flush && (await flushDescriptor(this.disk, descriptor, draft));
      if (flush === 'required' && !isFlushed) throw new StepError(CANNOT_FLUSH);
    } finally {
      // A network share may report a failed write only now.
      await this.disk.close(descriptor);
    }
    return { bytes, sha256: hash.digest('hex') };
  }

  write(
    draft: string,
    content: AsyncIterable<Buffer> | Buffer[],
    options: DraftOptions = {},
  ): Promise<Written> {
    return this.#fill(
      draft,
      async (take) => {
        for await (const piece of content) await take(piece);
      },
      options,
    );
  }

  /** Puts new content in the place of a file, in one step. */
  replace(file: string, content: Buffer[], options: DraftOptions): Promise<Written> {
    return this.withDraft(file, async (draft) => {
      const written = await this.write(draft, content, options);
      await this.disk.rename(draft, file);
      return written;
    });
  }

  writeCopy(
    draft: string,
    from: { descriptor: number; size: number },
    options: DraftOptions,
  ): Promise<Written> {
    const produce = (take: (piece: Buffer) => Promise<void>): Promise<void> =>
      passThrough(from.descriptor, from.size, (piece) => {
        this.work.progress?.advance({ bytes: piece.length });
        return take(piece);
      });
    return this.#fill(draft, produce, options);
  }

  /** A reflink takes the original's permissions, and from Node 22 its owners, so an empty file first shows what a new one would get. */
  async #clone(from: string, draft: string, options: DraftOptions): Promise<Written | undefined> {
    if (!this.#mayClone) return undefined;
    await this.write(draft, [], options);
    const fresh = await this.disk.lstat(draft);
    await this.disk.unlink(draft);
    // Any failure will do: a real fault shows again in the plain copy.
    const cloned = await this.disk.clone(from, draft).then(
      () => this.disk.lstat(draft),
      () => undefined,
    );
    if (!fresh || !cloned) {
      this.#mayClone = false;
      return undefined;
    }
    if (cloned.uid !== fresh.uid || cloned.gid !== fresh.gid)
      await ifPossible(() => this.disk.chown(draft, fresh.uid, fresh.gid));
    await ifPossible(() => this.disk.chmod(draft, fresh.mode));
    return { bytes: cloned.size, sha256: await this.checksum(draft, true) };
  }

  /** Creates a file of `bytes` bytes. It gets the permissions of a new file, as far as `readers` allows, and the original's modification time. */
  copy(
    from: string,
    to: string,
    { bytes, readers }: { bytes: number; readers: Readers | undefined },
  ): Promise<Written> {
    return this.withDraft(to, async (draft) => {
      const written = await withFile(from, async (descriptor, original) => {
        if (original.size !== bytes) throw new StepError('Its source has changed since the run began.');
        const options = { mode: original.mode & 0o100 ? 0o777 : 0o666, readers };
        const copy =
          (await this.#clone(from, draft, options)) ??
          (await this.writeCopy(draft, { descriptor, size: bytes }, options));
        if (copy.bytes !== bytes || (await fileCalls.fstat(descriptor)).mtimeMs !== original.mtimeMs)
          throw new StepError('It changed while it was being copied.');
        await ifPossible(() => this.disk.setModified(draft, original.mtimeMs));
        return copy;
      });
      await this.publish(draft, to);
      return written;
    });
  }

  /** A rename replaces what it finds, so the name is reserved against this run's other jobs while it is checked. */
  async renameIfFree(from: string, to: string): Promise<void> {
    if (this.#reserved.has(to)) throw alreadyThere();
    this.#reserved.add(to);
    try {
      if (await this.disk.lstat(to)) throw alreadyThere();
      await this.disk.rename(from, to);
    } finally {
      this.#reserved.delete(to);
    }
  }

  /** Over NFS, a link that was made may be reported as failed (link(2), BUGS). */
  async link(from: string, to: string): Promise<void> {
    try {
      await this.disk.link(from, to);
    } catch (error) {
      const ofFrom = await this.disk.lstat(from);
      const ofTo = await this.disk.lstat(to);
      if (!ofFrom || !ofTo || !(await isSameFile([from, ofFrom], [to, ofTo]))) throw error;
    }
  }

  /** Gives a finished draft its name, unless the name is taken. Only a hard link checks that in the same call. */
  async publish(draft: string, file: string): Promise<void> {
    // Any failure will do: a taken name, or a real fault, shows again in the rename.
    const isLinked =
      this.#mayLink &&
      (await this.link(draft, file).then(
        () => true,
        () => false,
      ));
    if (isLinked) return this.disk.unlink(draft);
    await this.renameIfFree(draft, file);
    this.#mayLink = false;
  }
}
