import { volumeCount, type VoxelSummary } from '../../bids/proposed-file.js';
import type { Sketch } from '../../bids/voxels/sketch.js';
import { throughCache } from '../bytes/cache.js';
import { isGzip, type Chunks } from '../bytes/gzip.js';
import { contentOf, type NiftiFile } from './file.js';
import type { NiftiHeader } from './header.js';
import { sketchVoxels, summariseVoxels } from './voxels.js';

/** Raise it whenever `summariseVoxels` or `sketchVoxels` changes its results. */
const EDITION = 2;
const FEWEST_VOXEL_BYTES = 256 * 1024;
const MOST_FILE_BYTES = 64 * 1024 * 1024;
/** A sketch inflates only the first volume, and inflating takes about eight times as long as hashing. */
const MOST_VOLUMES = 4;

function readVoxels<T>(
  image: NiftiFile,
  read: (content: Chunks, header: NiftiHeader) => Promise<T>,
): Promise<T> {
  const [{ header, data }, work] = [image, (): Promise<T> => read(contentOf(image), image.header)];
  const isWorthIt =
    isGzip(data.ends.head) &&
    header.dataBytes >= FEWEST_VOXEL_BYTES &&
    data.ends.size <= MOST_FILE_BYTES &&
    volumeCount(header) <= MOST_VOLUMES;
  return isWorthIt ? throughCache(data.path, [read.name, EDITION, header], work) : work();
}

export const voxelsOf = (image: NiftiFile): Promise<VoxelSummary> => readVoxels(image, summariseVoxels);
export const sketchOf = (image: NiftiFile): Promise<Sketch> => readVoxels(image, sketchVoxels);
