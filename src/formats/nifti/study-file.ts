import { throughCache } from '../bytes/cache.js';
import { isGzip } from '../bytes/gzip.js';
import { checkWhole, contentOf, type NiftiFile } from './file.js';
import { readsToEnd, studyVoxels, type Depth, type Study } from './study.js';

/** Raise it whenever `studyVoxels` changes its results. */
const EDITION = 4;
const FEWEST_VOXEL_BYTES = 256 * 1024;

/** Throws for a damaged image. Inflating takes about eight times as long as hashing, so what it shows is cached. */
export async function studyFile(image: NiftiFile, depth: Depth): Promise<Study> {
  const { header } = image;
  const { head, whole } = image.data.ends;
  const study = (): Promise<Study> => studyVoxels(() => contentOf(image), header, depth);
  if (!readsToEnd(depth, header)) {
    await checkWhole(image);
    return study();
  }
  const isWorthCaching = whole && isGzip(head) && header.dataBytes >= FEWEST_VOXEL_BYTES;
  return isWorthCaching ? throughCache(whole, [EDITION, depth === 'voxels', header], study) : study();
}
