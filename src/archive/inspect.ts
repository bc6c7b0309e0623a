import { FormatError, type Problem } from '../findings/finding.js';
import { fingerprintOf, readChunks, readWhole, type FileEnds } from '../formats/bytes/file-bytes.js';
import { openMgh } from '../formats/freesurfer/mgh.js';
import { inflate, isGzip, storedName } from '../formats/bytes/gzip.js';
import type { Idd } from '../formats/idd/types.js';
import { checkWhole, openFile, openNifti, type OpenFile } from '../formats/nifti/file.js';
import type { NiftiHeader } from '../formats/nifti/header.js';
import { summariseVoxels, type VoxelSummary } from '../formats/nifti/voxels.js';
import type { SurfaceFile } from '../formats/surfaces/read.js';
import { LIMITS } from '../support/limits.js';
import { isOutOfDescriptors, systemCause } from '../support/system-errors.js';
import type { Job } from '../support/thread.js';
import { voxelsOf } from '../formats/nifti/voxel-cache.js';

export type Request =
  | { read: 'nothing' | 'gzip' | 'mgh' | 'idd' | 'gifti' | 'gifti-labels' | 'cifti' | 'cifti-labels' }
  | { read: 'bytes'; limit: number }
  /** `data` is the .img of a pair. */
  | { read: 'header' | 'stream' | 'voxels'; data: string | undefined };

/** With the values of each parcel over time. */
export type IddContent = Idd & { parcelRows: Float64Array[] };

export interface Readable {
  size: number;
  fingerprint: string;
  gzipped: boolean;
  gzipName?: string | undefined;
  /** Why the content is not what was asked for. The bytes can still be copied. */
  damage?: string;
  /** The start of a file that is to be converted, which may be a stub. */
  head?: Uint8Array | undefined;
  bytes?: Buffer;
  idd?: IddContent;
  surface?: SurfaceFile;
  header?: NiftiHeader;
  voxels?: VoxelSummary;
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

/** Every block is read, so that a damaged one is found now and not halfway through apply. */
async function inspectIdd(path: string): Promise<IddContent> {
  const { readIdd, readRows } = await import('../formats/idd/reader.js');
  const idd = await readIdd(path);
  const blocks = readRows(path, idd, 0, idd.rows);
  while (!(await blocks.next()).done);
  const parcelRows: Float64Array[] = [];
  for (const { firstRow, parcels } of idd.surfaces) {
    for await (const { values } of readRows(path, idd, firstRow, parcels?.names.length ?? 0)) {
      for (let at = 0; at < values.length; at += idd.frames)
        parcelRows.push(values.subarray(at, at + idd.frames));
    }
  }
  return { ...idd, parcelRows };
}

/** Its XML parser takes long to load, and most archives have no use for it. */
const surfaceFiles = () => import('../formats/surfaces/read.js');

async function readRequested(file: OpenFile, request: Request): Promise<Partial<Readable>> {
  const { path, ends } = file;
  switch (request.read) {
    case 'nothing':
      return {};
    case 'gzip': {
      const content = isGzip(ends.head) ? inflate(readChunks(path)) : undefined;
      while (content && !(await content.next()).done);
      return {};
    }
    case 'mgh': {
      const { header, content } = await openMgh(file);
      return { header, voxels: await summariseVoxels(content(), header) };
    }
    case 'gifti':
      return { surface: await (await surfaceFiles()).openGifti(file) };
    case 'gifti-labels':
      return { surface: (await surfaceFiles()).parseGifti(await readWhole(path, LIMITS.legacyBytes)) };
    case 'cifti':
    case 'cifti-labels':
      return { surface: await (await surfaceFiles()).openCifti(file, request.read === 'cifti-labels') };
    case 'idd':
      return { idd: await inspectIdd(path) };
    case 'bytes':
      return { bytes: ends.size === ends.head.length ? ends.head : await readWhole(path, request.limit) };
    default: {
      const image = await openNifti(
        file,
        request.data === undefined ? undefined : await openFile(request.data),
      );
      const { header } = image;
      if (request.read === 'voxels') return { header, voxels: await voxelsOf(image) };
      await checkWhole(image, request.read === 'stream');
      return { header };
    }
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
      head: request.read === 'mgh' || request.read === 'bytes' ? ends.head : undefined,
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
