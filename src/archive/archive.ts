import path from 'node:path';
import fs from 'fs-extra';
import { nativePath } from '../support/byte-names.js';
import { sortedBy } from '../support/collections.js';
import { forEach, type WorkOptions } from '../support/work.js';
import { inspectFile, type Inspection, type Request } from './inspect.js';
import { walk, type Listing } from './walk.js';

/** All that the planner may know of the disk. */
export interface Archive extends Listing {
  name: string;
  /** The files that an earlier run has already put in the output. */
  migrated: ReadonlySet<string>;
  inspect: (file: string, request: Request) => Promise<Inspection>;
  sizeOf: (file: string) => Promise<number>;
}

export interface ArchiveOptions extends WorkOptions {
  /** Real paths that are not the archive's, though they may lie in it: the output, the plan, mappings. */
  excluded?: readonly string[];
  /** For each file that was migrated before, the absolute path of its unchanged copy. */
  copies?: ReadonlyMap<string, string>;
}

async function sizeAt(file: string): Promise<number | undefined> {
  return (await fs.stat(nativePath(file)).catch(() => undefined))?.size;
}

/**
 * A file that was migrated and has left the archive still counts as part of it, and is read from its
 * copy. So a plan always describes the whole migration, and is the same before and after a move.
 */
export async function openArchive(root: string, options: ArchiveOptions = {}): Promise<Archive> {
  const { excluded = [], copies = new Map<string, string>() } = options;
  const listing = await walk(root, excluded, options);
  const present = new Set(listing.files.filter(({ problem }) => !problem).map((file) => file.path));
  const elsewhere = new Map<string, string>();
  await forEach(copies, options, async ([source, copy]) => {
    if (!present.has(source) && (await sizeAt(copy)) !== undefined) elsewhere.set(source, copy);
  });
  const here = listing.files.filter((file) => !elsewhere.has(file.path));
  const locate = (file: string): string => elsewhere.get(file) ?? path.join(root, file);
  return {
    ...listing,
    files: sortedBy(
      [...here, ...[...elsewhere.keys()].map((source) => ({ path: source }))],
      (file) => file.path,
    ),
    name: path.basename(root),
    migrated: new Set(copies.keys()),
    inspect: (file, request) =>
      inspectFile(
        locate(file),
        'data' in request ? { ...request, data: request.data && locate(request.data) } : request,
      ),
    sizeOf: async (file) => (await sizeAt(locate(file))) ?? 0,
  };
}
