import type { Sketch } from '../bids/voxels/sketch.js';
import { FormatError, type Problem } from '../findings/finding.js';
import { drain, fingerprintOf, readChunks, readWhole, type FileEnds } from '../formats/bytes/file-bytes.js';
import { inflate, isGzip, storedName } from '../formats/bytes/gzip.js';
import type { Ask, Content, Conversion } from '../formats/format.js';
import { openVolume, readFormat } from '../formats/list.js';
import { openFile, openNifti, type OpenFile } from '../formats/nifti/file.js';
import { sketchOf } from '../formats/nifti/voxel-cache.js';
import { sketchVoxels } from '../formats/nifti/voxels.js';
import { isOutOfDescriptors, systemCause } from '../support/system-errors.js';
import type { Job } from '../support/thread.js';

export type Request =
  | { read: 'nothing' | 'gzip' }
  | { read: 'bytes'; limit: number }
  | { read: 'sketch'; conversion: Conversion | undefined; data: string | undefined }
  | Ask;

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
  content?: Content;
  sketch?: Sketch | undefined;
}

export type Inspection = Readable | { unavailable: Problem };

function pointerProblem({ size, head }: FileEnds): Problem | undefined {
  const text = size < 1024 ? head.toString('latin1') : '';
  if (/^(\/|(\.\.\/)*\.git\/)annex\/objects\/\S+\n?$/.test(text)) {
    return {
      code: 'unfetched-content',
      message: 'It is a git-annex pointer; the content has not been fetched.',
    };
  }
  return undefined;
}

/** A copy through Windows leaves, of a link, its target as plain text, or in the forms of Cygwin, SMB or Interix. */
function stubTarget({ size, head }: FileEnds): string | undefined {
  const text = size < 2048 ? head.toString('latin1').replace(/\0|\xff\xfe/g, '') : '';
  return /^(?:!<symlink>|IntxLNK.|XSym\n\d+\n\w+\n)?(?:\.\/)?([\w.+-]+)\s*$/s.exec(text)?.[1];
}

async function readRequested(file: OpenFile, request: Request): Promise<Partial<Readable>> {
  const { path, ends } = file;
  switch (request.read) {
    case 'nothing':
      return {};
    case 'gzip':
      if (isGzip(ends.head)) await drain(inflate(readChunks(path)));
      return {};
    case 'bytes':
      return { bytes: ends.size === ends.head.length ? ends.head : await readWhole(path, request.limit) };
    case 'sketch': {
      const { conversion, data } = request;
      if (!conversion)
        return {
          sketch: await sketchOf(
            await openNifti(file, data === undefined ? undefined : await openFile(data)),
          ),
        };
      const { header, content } = await openVolume(conversion, path, data);
      return { sketch: await sketchVoxels(content(), header) };
    }
    default:
      return { content: await readFormat(file, request) };
  }
}

/** Identifies a file, and reads what is requested of it. No content makes it throw. */
export async function inspectFile(path: string, request: Request): Promise<Inspection> {
  try {
    const file = await openFile(path);
    const { ends } = file;
    const unavailable = pointerProblem(ends);
    if (unavailable) return { unavailable };
    const content = await readRequested(file, request).catch((error: unknown) => {
      if (error instanceof FormatError) return { damage: error.message };
      throw error;
    });
    return {
      size: ends.size,
      fingerprint: fingerprintOf(ends),
      gzipped: isGzip(ends.head),
      gzipName: storedName(ends.head),
      standsFor: 'convert' in request && request.convert ? stubTarget(ends) : undefined,
      ...content,
    };
  } catch (error) {
    if (isOutOfDescriptors(error)) throw error;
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
