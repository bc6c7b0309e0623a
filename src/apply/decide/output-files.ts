import type { Stats } from 'node:fs';
import { FormatError } from '../../findings/finding.js';
import { fingerprintCovers, isSoundGzip, readEnds, sha256OfFile } from '../../formats/bytes/file-bytes.js';
import { isGzip } from '../../formats/bytes/gzip.js';
import { recipeAt } from '../../plan-file/identity.js';
import { keptPath } from '../../plan-file/operations.js';
import { lookUp } from '../../support/collections.js';
import { below, isWithin } from '../../support/paths.js';
import { realPath } from '../../support/real-path.js';
import { isSameFile } from '../../support/same-file.js';
import { unlessMissing } from '../../support/system-errors.js';
import type { Watcher } from '../../support/work.js';
import type { Disk } from '../disk/disk.js';
import { Files } from '../disk/files.js';
import { Folders } from '../disk/folders.js';
import { claimOf, originalsOf, ownChecksums, type Entry } from '../journal/history.js';
import type { Intent } from '../journal/journal-format.js';
import type { Site } from '../journal/known-archive.js';
import type { OutputFile } from './facts.js';
import { hasBlankSector, isPartialCopy } from './lost-write.js';
import { isBare, withoutClaim } from './merge.js';
import { fileAt, isOwnLink, presenceAt, type Presence } from './presence.js';
import { readSheet } from './shared-file.js';
import { sheetFormOf, type SheetForm } from './sheets.js';

/**
 * How much is read.
 * - times: only a file whose size or modification time is not the recorded one
 * - touched: also a source that has been touched in any way
 * - output: also every file of the output
 * - both: also every source
 */
export type Depth = 'times' | 'touched' | 'output' | 'both';

export interface ReadingContext extends Site {
  disk: Disk;
  work: Watcher;
  depth: Depth;
  /** Checksums that have just been read, by absolute path. */
  confirmed?: ReadonlyMap<string, string>;
}

type Comparison = Pick<OutputFile, 'content' | 'why' | 'sha256' | 'isUnread'>;

/** Some shares keep times to two seconds only. */
const TIME_TOLERANCE_MS = 2000;

export const ONLY_TIME_DIFFERS =
  'Its time says that it was modified since it was moved. If you know that it was only copied or restored, `migrate apply --accept-times` accepts it.';

const changed = (why: string, sha256?: string): Comparison => ({ content: 'changed', why, sha256 });

export const isSameTime = (a: number, b = NaN): boolean => Math.abs(a - b) < 0.01;

/** Whether a moved file has the time that it had in the archive. */
function hasOldTime({ attributes }: Intent, { mtimeMs }: Stats): boolean {
  const old = attributes?.mtimeMs ?? mtimeMs;
  return isSameTime(mtimeMs, old) || (mtimeMs % 1000 === 0 && Math.abs(mtimeMs - old) <= TIME_TOLERANCE_MS);
}

/** Whether a file's own bytes vouch for it once its ends are right: they do in a small file, and in a gzip file. */
async function vouchesForItself(file: string, { size }: Stats): Promise<boolean | undefined> {
  if (fingerprintCovers(size)) return true;
  return isGzip((await readEnds(file)).head) ? isSoundGzip(file) : undefined;
}

/** A kept file may have been damaged all along. */
const mayBeUnsound = ({ source = '', target }: Intent): boolean => target === keptPath(source);

/** Whether a file whose ends are right is known to hold what was moved. Any write sets its change time, which no one can set back. */
export async function isProvenUnchanged(
  { intent, movedBy = 0 }: Entry,
  stats: Stats,
  file: string,
): Promise<boolean> {
  const isUntouched = hasOldTime(intent, stats) && stats.ctimeMs <= movedBy;
  const isSound = await vouchesForItself(file, stats);
  return isSound === true || (isUntouched && (isSound === undefined || mayBeUnsound(intent)));
}

/** Compares the journals' entries with the disk. It knows no plan, and writes nothing. */
export class OutputFiles {
  readonly folders: Folders;
  readonly #files: Files;

  constructor(private readonly context: ReadingContext) {
    this.folders = new Folders(context.disk, context.out);
    this.#files = new Files(context.disk, context.work);
  }

  get #readsOutput(): boolean {
    return this.context.depth === 'output' || this.context.depth === 'both';
  }

  #pathsOf({ source = '', target }: Intent): { copy: string; original: string } {
    return { copy: below(this.context.out, target), original: below(this.context.archive, source) };
  }

  async checksum(file: string): Promise<string> {
    return this.context.confirmed?.get(file) ?? this.#files.checksum(file, this.#readsOutput);
  }

  async presenceAt(target: string): Promise<Presence | undefined> {
    const own = await this.folders.lstat(target);
    return own && presenceAt(below(this.context.out, target), own);
  }

  /** Finds a transfer's source. A link from the archive to the output is no original. */
  async #findOriginal(intent: Intent, presence: Presence): Promise<Pick<OutputFile, 'original' | 'alias'>> {
    const { form, stats } = presence;
    const paths = this.#pathsOf(intent);
    const original = intent.method === 'make' ? undefined : await fileAt(paths.original);
    if (form === 'link')
      return { original, alias: isOwnLink(this.context, intent, presence) ? 'symlink' : undefined };
    if (!original || !stats || !(await isSameFile([paths.original, original], [paths.copy, stats])))
      return { original };
    if ((await realPath(paths.original)) === (await realPath(paths.copy))) return {};
    return { original, alias: form === 'file' ? 'hardlink' : undefined };
  }

  /** For a file without a checksum. Its ends are known, and they cover a small or a gzip file. */
  async #compareByEnds({ intent, done }: Entry, stats: Stats): Promise<Comparison> {
    const { copy } = this.#pathsOf(intent);
    if ((await recipeAt(copy)) !== intent.recipe) return changed('Its first or last bytes differ.');
    const isTimely = hasOldTime(intent, stats);
    const mustBeSound = done && this.#readsOutput && !mayBeUnsound(intent);
    const isSound = mustBeSound || !isTimely ? await vouchesForItself(copy, stats) : undefined;
    if (isSound === false) return changed('Its gzip stream is damaged.');
    return isSound || isTimely ? { content: 'intact' } : changed(ONLY_TIME_DIFFERS);
  }

  async #compareBytes(entry: Entry, stats: Stats): Promise<Comparison> {
    const { intent, done } = entry;
    if (done && stats.size !== done.bytes)
      return changed(`It has ${stats.size} bytes, and had ${done.bytes}.`);
    if (done?.sha256 && !this.#readsOutput && isSameTime(stats.mtimeMs, done.time))
      return { content: 'intact', sha256: done.sha256, isUnread: true };
    const known = ownChecksums(entry);
    if (known.length === 0 && intent.method !== 'make') return this.#compareByEnds(entry, stats);
    const sha256 = await this.checksum(this.#pathsOf(intent).copy);
    return known.includes(sha256) ? { content: 'intact', sha256 } : changed('Its checksum differs.', sha256);
  }

  /** A table is this tool's for as long as it holds none of the lab's cells, however it was saved. */
  async #compareCells(entry: Entry, form: SheetForm): Promise<Comparison> {
    try {
      const { sheet, current } = await readSheet(this.#pathsOf(entry.intent).copy, form);
      if (isBare(withoutClaim(sheet, claimOf(entry) ?? [])))
        return { content: 'intact', sha256: current.sha256 };
      return changed('It holds rows or values that the migration did not write.');
    } catch (error) {
      if (error instanceof FormatError) return changed(error.message);
      throw error;
    }
  }

  /** Whether a file that is not on record as done holds only what its run was writing. */
  async isUnfinishedWrite({ intent, done }: Entry, original?: Stats): Promise<boolean> {
    if (done) return false;
    const paths = this.#pathsOf(intent);
    if (intent.method === 'make') return hasBlankSector(paths.copy);
    // If a move's source has another time, the file was renamed, and a new version has since taken its old place.
    return (
      original !== undefined && hasOldTime(intent, original) && isPartialCopy(paths.copy, paths.original)
    );
  }

  async #isCutShort(intent: Intent, { size }: Stats, original: Stats | undefined): Promise<boolean> {
    if (size === 0) return true;
    if (!original || size >= original.size) return false;
    const paths = this.#pathsOf(intent);
    // Someone may have deleted the end of a text.
    if (!(await readEnds(paths.copy)).tail.includes(0)) return false;
    return (await sha256OfFile(paths.original, undefined, size)) === (await sha256OfFile(paths.copy));
  }

  async #compare(entry: Entry, file: Omit<OutputFile, 'content'>): Promise<Comparison> {
    const { form, stats, original, alias } = file;
    if (form === 'other' || (form === 'link' && !alias)) return changed('It is no longer a plain file.');
    if (!stats)
      return changed(alias ? 'The file that it links to is gone.' : 'git-annex has not fetched its content.');
    if (!alias && (await this.isUnfinishedWrite(entry, original)))
      return { content: 'incomplete', why: 'The run that wrote it has not finished.' };
    const sheetForm = entry.intent.claim && sheetFormOf(entry.intent);
    const comparison = await (sheetForm
      ? this.#compareCells(entry, sheetForm)
      : this.#compareBytes(entry, stats));
    if (comparison.content === 'changed' && !alias && (await this.#isCutShort(entry.intent, stats, original)))
      return { content: 'incomplete', why: comparison.why };
    return comparison;
  }

  /** Nothing, if nothing is at the entry's path. */
  async of(entry: Entry): Promise<OutputFile | undefined> {
    const presence = await this.presenceAt(entry.intent.target);
    if (!presence) return undefined;
    const file = Object.assign(presence, await this.#findOriginal(entry.intent, presence));
    return Object.assign(file, await this.#compare(entry, file));
  }

  /** Whether a transfer's source, which the archive still has, holds what was transferred. */
  async isSourceUnchanged(
    { intent, done }: Entry,
    { original, stats, content, sha256 }: OutputFile,
    { isInDoubt = false } = {},
  ): Promise<boolean> {
    const { depth } = this.context;
    if (!original || original.size !== (done?.bytes ?? stats?.size)) return false;
    const [modified, touched] = done?.sourceTimes ?? [];
    const isUntouched =
      isSameTime(original.mtimeMs, modified) && (depth === 'times' || original.ctimeMs === touched);
    if (isUntouched && depth !== 'both' && !isInDoubt) return true;
    const paths = this.#pathsOf(intent);
    const transferred = content === 'intact' ? (sha256 ?? (await this.checksum(paths.copy))) : done?.sha256;
    return transferred === (await this.checksum(paths.original));
  }

  /** Why something could be lost if the entry's file were deleted. Otherwise the archive has all that it holds. */
  async whyIndispensable({ intent }: Entry, file: OutputFile): Promise<string | undefined> {
    const { archive, out } = this.context;
    if (file.alias === 'symlink' || (file.alias && file.own.nlink > 1)) return undefined;
    if (file.content === 'changed') return file.why;
    if (file.content === 'incomplete') return undefined;
    for (const [source, recipe] of originalsOf(intent)) {
      const original = below(archive, source);
      const real = await unlessMissing(realPath(original));
      if (real === undefined || isWithin(out, real)) return `The archive no longer has ${source}.`;
      if (file.alias) return 'It and its original are one file, seen under two paths.';
      const sha256 =
        intent.method === 'make'
          ? lookUp(intent.madeFrom, source)
          : (file.sha256 ?? (await this.checksum(below(out, intent.target))));
      const isSame = sha256
        ? (await this.checksum(original)) === sha256
        : (await recipeAt(original)) === recipe;
      if (!isSame) return `Its original, ${source}, has changed in the archive.`;
    }
    return undefined;
  }
}
