import path from 'node:path';
import { FormatError } from '../findings/finding.js';
import type { Ask } from '../formats/format.js';
import { sortedBy } from '../support/collections.js';
import { fileCalls } from '../support/file-calls.js';
import { below } from '../support/paths.js';
import { forEachInThreads, isWorthThreads, warmThreads } from '../support/threads.js';
import { forEach, type WorkOptions } from '../support/work.js';
import { findExclusions, isExcluded } from './exclude.js';
import { inspectFile, job, type Inspection, type Request } from './inspect.js';
import { walk, type ArchiveFile, type Listing } from './walk.js';

/** All that the planner may know of the disk. */
export interface Archive extends Listing {
  name: string;
  /** The files that an earlier run has already put in the output, each with the absolute path of its copy. */
  migrated: ReadonlyMap<string, string>;
  /** Those of them that have left the archive, though no move took them. */
  vanished: ReadonlySet<string>;
  /** The files and folders that were left unread, each with its glob. */
  excluded: ReadonlyMap<string, string>;
  has: (file: string) => boolean;
  inspect: (file: string, request: Request) => Promise<Inspection>;
  /** Inspects ahead those files for which that is quicker. The rest are left to `inspect`. */
  inspectAhead: (requests: readonly [string, Request][]) => Promise<Map<string, Inspection>>;
  /** Throws a `FormatError` for a file that cannot be read, too. */
  bytesOf: (file: string, limit: number) => Promise<Buffer>;
  sizeOf: (file: string) => Promise<number>;
}

export interface ArchiveOptions extends WorkOptions {
  /** Real paths that are not the archive's, though they may lie in it: the output, the plan, mappings. */
  hidden?: readonly string[];
  /** Globs of what is to stay unread. */
  exclude?: readonly string[] | undefined;
  /** For each file that was migrated before, the absolute path of its unchanged copy. */
  copies?: ReadonlyMap<string, string>;
  /** Those of them that a move took. */
  moved?: ReadonlySet<string>;
}

async function sizeAt(file: string): Promise<number | undefined> {
  return (await fileCalls.stat(file).catch(() => undefined))?.size;
}

/**
 * A file that was migrated and has left the archive still counts as part of it, and is read from its
 * copy. So a plan always describes the whole migration, and is the same before and after a move.
 */
export async function openArchive(root: string, options: ArchiveOptions = {}): Promise<Archive> {
  const { hidden = [], exclude = [], copies = new Map<string, string>() } = options;
  const excluded = await findExclusions(root, exclude, options);
  const listing = await walk(root, hidden, { ...options, excluded });
  const present = new Set(
    copies.size > 0 ? listing.files.flatMap((file) => (file.problem ? [] : file.path)) : [],
  );
  const elsewhere = new Map<string, string>();
  await forEach(copies, options, async ([source, copy]) => {
    if (!present.has(source) && (await sizeAt(copy)) !== undefined) elsewhere.set(source, copy);
  });
  const here = listing.files.filter((file) => !elsewhere.has(file.path));
  const vanished = new Set(
    [...elsewhere.keys()].filter((source) => !options.moved?.has(source) && !isExcluded(source, excluded)),
  );
  // A link whose content was dropped is still in its place.
  for (const file of listing.files) vanished.delete(file.path);
  const files = sortedBy<ArchiveFile>(
    [...here, ...[...elsewhere.keys()].map((source) => ({ path: source }))],
    (file) => file.path,
  );
  const isThreaded = isWorthThreads({ files: files.length }, options);
  if (isThreaded) warmThreads(job);
  const locate = (file: string): string => elsewhere.get(file) ?? below(root, file);
  const located = ([file, request]: [string, Request]): [string, Request] => {
    const { data, neighbour } = request as Ask;
    const others = (data ?? neighbour) && {
      data: data && locate(data),
      neighbour: neighbour && locate(neighbour),
    };
    return [locate(file), others ? { ...request, ...others } : request];
  };
  let readable: Set<string> | undefined;
  return {
    ...listing,
    files,
    name: path.basename(root),
    migrated: copies,
    vanished,
    // What was migrated before stays in the plan, and is read from its copy.
    excluded: new Map(
      [...excluded].filter(([file]) => !elsewhere.has(file) && !hidden.includes(below(root, file))),
    ),
    has: (file) =>
      (readable ??= new Set(files.flatMap(({ path, problem }) => (problem ? [] : path)))).has(file),
    inspect: (...request) => inspectFile(...located(request)),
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
          done: ([file], inspection) => void inspections.set(file, inspection),
        },
        options,
      );
      return inspections;
    },
    async bytesOf(file, limit) {
      const inspection = await inspectFile(locate(file), { read: 'bytes', limit });
      if ('unavailable' in inspection) throw new FormatError(inspection.unavailable.message);
      if (!inspection.bytes) throw new FormatError(inspection.damage);
      return inspection.bytes;
    },
    sizeOf: async (file) => (await sizeAt(locate(file))) ?? 0,
  };
}
