import { REQUIRED_DIMENSIONS } from '../bids/metadata.js';
import type { Replacement } from '../bids/replaced-ids.js';
import { FormatError, type Problem } from '../findings/finding.js';
import {
  drain,
  fingerprintCovers,
  fingerprintOf,
  readChunks,
  readWhole,
  sha256Of,
  sha256OfFile,
  type FileEnds,
} from '../formats/bytes/file-bytes.js';
import { inflate, isGzip, storedName } from '../formats/bytes/gzip.js';
import type { Ask, Content } from '../formats/format.js';
import { readFormat } from '../formats/list.js';
import { openFile, trailerCoversImage, type OpenFile } from '../formats/nifti/file.js';
import type { NiftiHeader } from '../formats/nifti/header.js';
import { readsToEnd } from '../formats/nifti/study.js';
import { lookUp } from '../support/collections.js';
import { isOutOfResources, systemCause } from '../support/system-errors.js';
import type { Job } from '../support/thread.js';
import { seekText, type Place } from './seek-text.js';

export type Request = ({ read: 'nothing' | 'gzip' } | { read: 'bytes'; limit: number } | Ask) & {
  /** The old IDs to look for in the texts at the file's start. */
  sought?: readonly Replacement[] | undefined;
};

export interface Readable {
  size: number;
  fingerprint: string;
  gzipped: boolean;
  gzipName?: string | undefined;
  /** Why the content is not what was asked for. The bytes can still be copied. */
  damage?: string;
  /** For a stub among files that are to be converted: the name of the neighbour that it stands for. */
  standsFor?: string | undefined;
  bytes?: Buffer | undefined;
  content?: Content | undefined;
  soughtIn?: Place | undefined;
  /** Of the file, and of the file that holds its data, where more was read of them than their fingerprints cover. */
  checksums?: { own: string | undefined; data: string | undefined };
}

export type Inspection = Readable | { unavailable: Problem };

/** How the small text starts that each program leaves in the place of content that it has not fetched. */
const POINTERS = [
  { program: 'git-annex', start: /^(\/|(\.\.\/)*\.git\/)annex\/objects\/\S+(\r?\n|\r?$)/ },
  { program: 'Git LFS', start: /^version https:\/\/(git-lfs|hawser)\.github\.com\/spec\/v1\r?\n/ },
];
/** git-annex allows this size, and Git LFS less. */
const MOST_POINTER_BYTES = 32 * 1024;

function pointerProblem({ size, head }: FileEnds): Problem | undefined {
  const text = size <= MOST_POINTER_BYTES ? head.toString('latin1', 0, 1024) : '';
  const pointer = POINTERS.find(({ start }) => start.test(text));
  return (
    pointer && {
      code: 'unfetched-content',
      message: `It is a ${pointer.program} pointer; the content has not been fetched.`,
    }
  );
}

/** A copy through Windows leaves, of a link, its target as plain text, or in the forms of Cygwin, SMB or Interix. */
function stubTarget({ size, head }: FileEnds): string | undefined {
  const text = size < 2048 ? head.toString('latin1').replace(/\0|\xff\xfe/g, '') : '';
  return /^(?:!<symlink>|IntxLNK.|XSym\n\d+\n\w+\n)?(?:\.\/)?([\w.+-]+)\s*$/s.exec(text)?.[1];
}

type Reading = Partial<Readable> & { header?: NiftiHeader | undefined };

async function readRequested(file: OpenFile, request: Request): Promise<Reading> {
  const { path, ends } = file;
  switch (request.read) {
    case 'nothing':
      return {};
    case 'gzip':
      if (isGzip(ends.head)) await drain(inflate(readChunks(path)));
      return {};
    case 'bytes':
      return { bytes: ends.size === ends.head.length ? ends.head : await readWhole(path, request.limit) };
    default: {
      const content = await readFormat(file, request);
      if (!request.isCompared) content.sketch = undefined;
      return { content, header: content.header };
    }
  }
}

async function checksumUnlessCovered(
  { path, ends }: OpenFile,
  header: NiftiHeader | undefined,
): Promise<string | undefined> {
  const isCovered = fingerprintCovers(ends.size) || (header && trailerCoversImage(ends, header));
  if (isCovered) return undefined;
  return ends.whole ? sha256Of(ends.whole) : sha256OfFile(path);
}

/** A plan that rests on the middle of a file must know the middle again. The fingerprint stands for an image's start. */
async function checksumsOfRead(
  file: OpenFile,
  request: Request,
  header: NiftiHeader | undefined,
): Promise<Readable['checksums']> {
  if (request.read === 'nothing' || request.read === 'gzip') return undefined;
  if (header && request.read !== 'bytes' && !readsToEnd(request.read, header)) return undefined;
  const data = 'data' in request ? request.data : undefined;
  return {
    own: await checksumUnlessCovered(file, header),
    data: data === undefined ? undefined : await checksumUnlessCovered(await openFile(data), header),
  };
}

/** Nearly every 3D image is smaller, and each job may hold one. */
const MOST_BYTES_AT_ONCE = 32 * 1024 * 1024;

function isWantedWhole(request: Request): boolean {
  if (request.read === 'volume') return lookUp(REQUIRED_DIMENSIONS, request.name?.suffix ?? '') !== 4;
  return request.read === 'voxels' || request.read === 'stream';
}

/** Identifies a file, and reads what is requested of it. No content makes it throw. */
export async function inspectFile(path: string, request: Request): Promise<Inspection> {
  try {
    const file = await openFile(path, isWantedWhole(request) ? MOST_BYTES_AT_ONCE : undefined);
    const { ends } = file;
    const unavailable = pointerProblem(ends);
    if (unavailable) return { unavailable };
    const { header, ...content } = await readRequested(file, request).catch((error: unknown): Reading => {
      if (error instanceof FormatError) return { damage: error.message };
      throw error;
    });
    return {
      size: ends.size,
      fingerprint: fingerprintOf(ends),
      gzipped: isGzip(ends.head),
      gzipName: storedName(ends.head),
      standsFor: 'convert' in request && request.convert ? stubTarget(ends) : undefined,
      soughtIn: request.sought && (await seekText(file, request.sought, header)),
      checksums: await checksumsOfRead(file, request, header),
      ...content,
    };
  } catch (error) {
    if (isOutOfResources(error)) throw error;
    return { unavailable: { code: 'unreadable-file', message: `Cannot read it: ${systemCause(error)}.` } };
  }
}

export const job: Job<[string, Request], Inspection> = {
  file: 'archive/inspect',
  start:
    () =>
    ([path, request]) =>
      inspectFile(path, request),
};
