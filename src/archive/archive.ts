import path from 'node:path';
import { FormatError } from '../findings/finding.js';
import type { Ask } from '../formats/format.js';
import { fileCalls } from '../support/file-calls.js';
import type { KeyIndex } from '../support/packed/key-index.js';
import { PackedList } from '../support/packed/list.js';
import { byText, Sorted } from '../support/packed/sort.js';
import { PackedSet, PackedTable } from '../support/packed/table.js';
import { below } from '../support/paths.js';
import { Sequence } from '../support/sequence.js';
import { forEachInThreads, isWorthThreads, warmThreads } from '../support/threads.js';
import { forEach, type WorkOptions } from '../support/work.js';
import { findExclusions, isExcluded } from './exclude.js';
import { inspectFile, job, type Inspection, type Request } from './inspect.js';
import { findAbsentSubdatasets } from './subdatasets.js';
import { walk, type ArchiveFile, type Listing } from './walk.js';

/** All that the planner may know of the disk. */
export interface Archive extends Listing {
  name: string;
  /** Whether an earlier run has already put the file in the output. */
  isMigrated: (file: string) => boolean;
  /** The migrated files that have left the archive, though no move took them. */
  vanished: Pick<ReadonlySet<string>, 'has' | 'size'>;
  /** The files and folders that were left unread, each with its glob. */
  excluded: ReadonlyMap<string, string>;
  absentSubdatasets: string[];
  has: (file: string) => boolean;
  inspect: (file: string, request: Request) => Promise<Inspection>;
  /** Inspects ahead those files for which that is quicker. The rest are left to `inspect`. */
  inspectAhead: (requests: readonly [string, Request][]) => Promise<Map<string, Inspection>>;
  /** Throws a `FormatError` for a file that cannot be read, too. */
  bytesOf: (file: string, limit: number) => Promise<Buffer>;
  sizeOf: (file: string) => Promise<number>;
  /** For a file of which more has been read so far than its fingerprint covers. */
  checksumOf: (file: string) => string | undefined;
}

export interface ArchiveOptions extends WorkOptions {
  /** Real paths that are not the archive's, though they may lie in it: the output, the plan, mappings. */
  hidden?: readonly string[];
  /** Globs of what is to stay unread. */
  exclude?: readonly string[] | undefined;
  migrated?: Migrated;
}

/** The files that were migrated before. */
export interface Migrated {
  /** `copy` is the absolute path of its unchanged bytes. */
  all: Iterable<{ source: string; copy: string; isMoved: boolean }>;
  has: (source: string) => boolean;
}

async function sizeAt(file: string): Promise<number | undefined> {
  return (await fileCalls.stat(file).catch(() => undefined))?.size;
}

/**
 * A file that was migrated and has left the archive still counts as part of it, and is read from its
 * copy. So a plan always describes the whole migration, and is the same before and after a move.
 */
export async function openArchive(root: string, options: ArchiveOptions = {}): Promise<Archive> {
  const { hidden = [], exclude = [], migrated } = options;
  const excluded = await findExclusions(root, exclude, options);
  const listing = await walk(root, hidden, { ...options, excluded });
  const [elsewhere, vanished] = [
    new PackedTable<{ path: string; copy: string }>(({ path }) => path),
    new PackedSet(),
  ];
  let listed: KeyIndex<ArchiveFile> | undefined;
  await forEach(migrated?.all ?? [], options, async ({ source, copy, isMoved }) => {
    const file = (listed ??= listing.files.indexBy(({ path }) => path)).get(source);
    if ((file && !file.problem) || (await sizeAt(copy)) === undefined) return;
    elsewhere.put({ path: source, copy });
    // A link whose content was dropped is still in its place.
    if (!file && !isMoved && !isExcluded(source, excluded)) vanished.put(source);
  });
  const all = Sequence.of<ArchiveFile>(
    listing.files.filter((file) => !elsewhere.has(file.path)),
    elsewhere.map(({ path }) => ({ path })),
  );
  const files =
    elsewhere.size > 0
      ? new PackedList(
          new Sorted<ArchiveFile>(
            byText(({ path }) => path),
            all,
          ),
        )
      : listing.files;
  const isThreaded = isWorthThreads({ files: files.length }, options);
  if (isThreaded) warmThreads(job);
  const locate = (file: string): string => elsewhere.get(file)?.copy ?? below(root, file);
  const located = ([file, request]: [string, Request]): [string, Request] => {
    const { data, neighbour } = request as Ask;
    const others = (data ?? neighbour) && {
      data: data && locate(data),
      neighbour: neighbour && locate(neighbour),
    };
    return [locate(file), others ? { ...request, ...others } : request];
  };
  const checksums = new PackedTable<[file: string, sha256: string]>(([file]) => file);
  function noteChecksums([file, request]: [string, Request], inspection: Inspection): Inspection {
    const { own, data } = ('checksums' in inspection && inspection.checksums) || {};
    if (own) checksums.put([file, own]);
    if (data) checksums.put([(request as Ask).data ?? '', data]);
    return inspection;
  }
  const inspect: Archive['inspect'] = async (...request) =>
    noteChecksums(request, await inspectFile(...located(request)));
  let readable: KeyIndex<ArchiveFile> | undefined;
  return {
    ...listing,
    files,
    name: path.basename(root),
    isMigrated: (file) => migrated?.has(file) ?? false,
    vanished,
    absentSubdatasets: (await findAbsentSubdatasets(root, listing.submoduleLists)).filter(
      (folder) => !isExcluded(folder, excluded),
    ),
    // What was migrated before stays in the plan, and is read from its copy.
    excluded: new Map(
      [...excluded].filter(([file]) => !elsewhere.has(file) && !hidden.includes(below(root, file))),
    ),
    has: (file) =>
      (readable ??= files.indexBy(({ path, problem }) => (problem ? undefined : path))).has(file),
    inspect,
    checksumOf: (file) => checksums.get(file)?.[1],
    async inspectAhead(requests) {
      const inspections = new Map<string, Inspection>();
      if (!isThreaded) return inspections;
      // Whole files are too large to hold all at once.
      const items = requests.filter(([, { read }]) => read !== 'bytes');
      await forEachInThreads(
        {
          job,
          items,
          inputOf: located,
          done: (request, inspection) => void inspections.set(request[0], noteChecksums(request, inspection)),
        },
        options,
      );
      return inspections;
    },
    async bytesOf(file, limit) {
      const inspection = await inspect(file, { read: 'bytes', limit });
      if ('unavailable' in inspection) throw new FormatError(inspection.unavailable.message);
      if (!inspection.bytes) throw new FormatError(inspection.damage);
      return inspection.bytes;
    },
    sizeOf: async (file) => (await sizeAt(locate(file))) ?? 0,
  };
}
