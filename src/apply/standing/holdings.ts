import type { Stats } from 'node:fs';
import { FormatError } from '../../findings/finding.js';
import { fingerprintCovers, isSoundGzip, readEnds, sha256OfFile } from '../../formats/bytes/file-bytes.js';
import { isGzip } from '../../formats/bytes/gzip.js';
import { recipeAt } from '../../plan-file/identity.js';
import { keptPath } from '../../plan-file/operations.js';
import { lookUp } from '../../support/collections.js';
import { below, isWithin } from '../../support/paths.js';
import { realPath } from '../../support/real-path.js';
import { unlessMissing } from '../../support/system-errors.js';
import type { Watcher } from '../../support/work.js';
import type { Disk } from '../disk/disk.js';
import { Files, isSameFile } from '../disk/files.js';
import { Folders } from '../disk/folders.js';
import { claimOf, originalsOf, ownChecksums, type Entry } from '../journal/history.js';
import type { Intent } from '../journal/journal-format.js';
import type { Site } from '../journal/known-archive.js';
import { hasBlankSector, isPartialCopy } from './lost-write.js';
import { isBare, withoutClaim } from './merge.js';
import { fileAt, isOwnLink, presenceAt, type Presence } from './presence.js';
import { readSheet } from './shared-file.js';
import { sheetFormOf, type SheetForm } from './sheets.js';

/**
 * How much is read.
 * - times: only a file whose size or time is not the recorded one
 * - output: every file of the output, and a source that has been touched in any way
 * - both: every source as well
 */
export type Depth = 'times' | 'output' | 'both';

/** What the disk holds at an entry's path. */
export interface Holding extends Presence {
  /** `cut-short` is the start of the right content, or none of it, so that nothing is lost with it. */
  state: 'intact' | 'cut-short' | 'changed';
  why?: string;
  /** Of an intact file, unless none was ever taken. */
  sha256?: string | undefined;
  /** A transfer's source, while the archive has it. */
  original?: Stats | undefined;
  /** It is another name of that source: this tool's symbolic link, or a hard link. */
  isAlias: boolean;
}

type Verdict = Pick<Holding, 'state' | 'why' | 'sha256'>;

export interface HoldingsContext extends Site {
  disk: Disk;
  work: Watcher;
  depth: Depth;
  /** Checksums that have just been read, by absolute path. */
  confirmed?: ReadonlyMap<string, string>;
}

/** Some shares keep times to two seconds only. */
const TIME_TOLERANCE_MS = 2000;

export const ONLY_TIME_DIFFERS =
  'Its time says that it was modified since it was moved. If you know that it was only copied or restored, `migrate apply --accept-times` accepts it.';

const changed = (why: string): Verdict => ({ state: 'changed', why });

/** Whether a moved file has the time that it had in the archive. */
export function hasOldTime({ attributes }: Intent, { mtimeMs }: Stats): boolean {
  const gap = Math.abs(mtimeMs - (attributes?.mtimeMs ?? mtimeMs));
  return gap < 0.01 || (mtimeMs % 1000 === 0 && gap <= TIME_TOLERANCE_MS);
}

/** Compares the journals' entries with the disk. It knows no plan, and writes nothing. */
export class Holdings {
  readonly folders: Folders;
  readonly #files: Files;

  constructor(readonly context: HoldingsContext) {
    this.folders = new Folders(context.disk, context.out);
    this.#files = new Files(context.disk, context.work);
  }

  async checksum(file: string): Promise<string> {
    const { confirmed, depth } = this.context;
    return confirmed?.get(file) ?? this.#files.checksum(file, depth !== 'times');
  }

  async presenceAt(target: string): Promise<Presence | undefined> {
    const own = await this.folders.lstat(target);
    return own && presenceAt(below(this.context.out, target), own);
  }

  /** A link from the archive to the output is no original. */
  async #originalOf(
    { method, source = '', target }: Intent,
    { form, stats }: Presence,
  ): Promise<Stats | undefined> {
    const file = below(this.context.archive, source);
    const original = method === 'make' ? undefined : await fileAt(file);
    if (!original || !stats || form === 'link' || !isSameFile(original, stats)) return original;
    return (await realPath(file)) === (await realPath(below(this.context.out, target)))
      ? undefined
      : original;
  }

  /** For a file that was renamed without a checksum. Its ends are known, and they cover a small or a gzip file. */
  async #compareByEnds(intent: Intent, stats: Stats): Promise<Verdict> {
    const file = below(this.context.out, intent.target);
    const isTimely = hasOldTime(intent, stats);
    // A kept file may have been damaged all along.
    const mustBeSound = this.context.depth !== 'times' && intent.target !== keptPath(intent.source ?? '');
    if (fingerprintCovers(stats.size)) return { state: 'intact' };
    if ((mustBeSound || !isTimely) && isGzip((await readEnds(file)).head))
      return (await isSoundGzip(file)) ? { state: 'intact' } : changed('Its gzip stream is damaged.');
    return isTimely ? { state: 'intact' } : changed(ONLY_TIME_DIFFERS);
  }

  async #compare(entry: Entry, stats: Stats, original: Stats | undefined): Promise<Verdict> {
    const { intent, done } = entry;
    const { archive, out, depth } = this.context;
    const file = below(out, intent.target);
    if (done && stats.size !== done.bytes)
      return changed(`It has ${stats.size} bytes, and had ${done.bytes}.`);
    // Version 1 recorded no time, but gave a transferred file that of its source.
    const time = done?.time ?? intent.attributes?.mtimeMs ?? original?.mtimeMs ?? NaN;
    if (done?.sha256 && depth === 'times' && Math.abs(time - stats.mtimeMs) < 0.01)
      return { state: 'intact', sha256: done.sha256 };
    const known = ownChecksums(entry);
    // A run that was cut off may not have written the checksum down.
    const source = done || !original ? undefined : below(archive, intent.source ?? '');
    if (known.length > 0 || source || intent.method === 'make') {
      const sha256 = await this.checksum(file);
      const isKnown = known.includes(sha256) || (source && sha256 === (await this.checksum(source)));
      return isKnown ? { state: 'intact', sha256 } : changed('Its checksum differs.');
    }
    if ((await recipeAt(file)) !== intent.recipe) return changed('Its first or last bytes differ.');
    return this.#compareByEnds(intent, stats);
  }

  /** A table is this tool's for as long as it holds none of the lab's cells, however it was saved. */
  async #compareCells(entry: Entry, form: SheetForm): Promise<Verdict> {
    try {
      const { sheet, current } = await readSheet(below(this.context.out, entry.intent.target), form);
      if (isBare(withoutClaim(sheet, claimOf(entry) ?? [])))
        return { state: 'intact', sha256: current.sha256 };
      return changed('It holds rows or values that the migration did not write.');
    } catch (error) {
      if (error instanceof FormatError) return changed(error.message);
      throw error;
    }
  }

  async #isCutShort({ intent, done }: Entry, { size }: Stats, original: Stats | undefined): Promise<boolean> {
    if (size === 0) return true;
    const file = below(this.context.out, intent.target);
    const source = below(this.context.archive, intent.source ?? '');
    if (!done)
      return intent.method === 'make' ? hasBlankSector(file) : !!original && isPartialCopy(file, source);
    if (!original || size >= original.size) return false;
    // Someone may have deleted the end of a text.
    if (!(await readEnds(file)).tail.includes(0)) return false;
    return (await sha256OfFile(source, undefined, size)) === (await sha256OfFile(file));
  }

  /** Nothing, if nothing is there. */
  async of(entry: Entry): Promise<Holding | undefined> {
    const { intent } = entry;
    const presence = await this.presenceAt(intent.target);
    if (!presence) return undefined;
    const { form, own, stats, link } = presence;
    const original = await this.#originalOf(intent, presence);
    const isLink = isOwnLink(this.context, intent, presence);
    const isAlias = isLink || (form === 'file' && !!original && isSameFile(own, original));
    const sheetForm = intent.claim && sheetFormOf(intent);
    let verdict: Verdict;
    if (form === 'other' || (form === 'link' && !isLink)) verdict = changed('It is no longer a plain file.');
    else if (!stats)
      verdict = changed(
        isLink ? 'The file that it links to is gone.' : 'git-annex has not fetched its content.',
      );
    else {
      verdict = await (sheetForm
        ? this.#compareCells(entry, sheetForm)
        : this.#compare(entry, stats, original));
      if (verdict.state === 'changed' && !isAlias && (await this.#isCutShort(entry, stats, original)))
        verdict.state = 'cut-short';
    }
    return {
      form,
      own,
      stats,
      link,
      original,
      isAlias,
      state: verdict.state,
      why: verdict.why,
      sha256: verdict.sha256,
    };
  }

  /** Whether a transfer's source, which the archive still has, holds what was transferred. */
  async isSourceUnchanged(
    { intent, done }: Entry,
    { original, stats, state, sha256 }: Holding,
  ): Promise<boolean> {
    const { archive, out, depth } = this.context;
    if (!original || original.size !== (done?.bytes ?? stats?.size)) return false;
    // A copy is given its source's time, which serves where version 1 recorded none.
    const [modified = NaN, touched = original.ctimeMs] = done?.sourceTimes ?? [done && stats?.mtimeMs];
    const isUntouched =
      Math.abs(original.mtimeMs - modified) < 0.01 && (depth === 'times' || original.ctimeMs === touched);
    if (isUntouched && depth !== 'both') return true;
    const transferred =
      state === 'intact' ? (sha256 ?? (await this.checksum(below(out, intent.target)))) : done?.sha256;
    return transferred === (await this.checksum(below(archive, intent.source ?? '')));
  }

  /** Why something could be lost if the entry's file were deleted. Otherwise the archive has all that it holds. */
  async whyIndispensable({ intent }: Entry, holding: Holding): Promise<string | undefined> {
    const { archive, out } = this.context;
    if (holding.isAlias && (holding.form === 'link' || holding.own.nlink > 1)) return undefined;
    if (holding.state !== 'intact') return holding.state === 'changed' ? holding.why : undefined;
    const copy = below(out, intent.target);
    for (const [source, recipe] of originalsOf(intent)) {
      const original = below(archive, source);
      const real = await unlessMissing(realPath(original));
      if (real === undefined || isWithin(out, real)) return `The archive no longer has ${source}.`;
      if (holding.isAlias) return 'It and its original are one file, seen under two paths.';
      const sha256 =
        intent.method === 'make'
          ? lookUp(intent.madeFrom, source)
          : (holding.sha256 ?? (await this.checksum(copy)));
      const isSame = sha256
        ? (await this.checksum(original)) === sha256
        : (await recipeAt(original)) === recipe;
      if (!isSame) return `Its original, ${source}, has changed in the archive.`;
    }
    return undefined;
  }
}
