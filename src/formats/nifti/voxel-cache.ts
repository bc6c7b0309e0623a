import { randomUUID } from 'node:crypto';
import fs from 'node:fs/promises';
import { homedir } from 'node:os';
import path from 'node:path';
import { deserialize, serialize } from 'node:v8';
import type { VoxelSummary } from '../../bids/proposed-file.js';
import { LIMITS } from '../../support/limits.js';
import { TOOL } from '../../support/package.js';
import { readWhole, sha256Of } from '../bytes/file-bytes.js';
import { inflateBytes, isGzip } from '../bytes/gzip.js';
import { contentOf, type NiftiFile } from './file.js';
import { summariseVoxels } from './voxels.js';

// Inflating an image takes far longer than hashing its compressed bytes. An entry is named by that hash, not by a
// path or a time, and carries its own checksum. So it cannot be stale, and the cache cannot change a plan.

/** Raise it whenever `summariseVoxels` changes its results. */
const EDITION = 2;
const FEWEST_VOXEL_BYTES = 256 * 1024;
const MOST_FILE_BYTES = 8 * 1024 * 1024;

function cacheFolder(): string {
  const { XDG_CACHE_HOME: chosen = '', LOCALAPPDATA } = process.env;
  const usual = process.platform === 'darwin' ? 'Library/Caches' : '.cache';
  return path.join(
    path.isAbsolute(chosen) ? chosen : (LOCALAPPDATA ?? path.join(homedir(), usual)),
    TOOL.name,
  );
}

const sealOf = (key: string, body: Buffer): string => sha256Of(key + sha256Of(body));

async function recall(key: string): Promise<VoxelSummary | undefined> {
  const entry = await readWhole(path.join(cacheFolder(), key), LIMITS.sidecarBytes);
  const body = entry.subarray(64);
  return entry.toString('latin1', 0, 64) === sealOf(key, body)
    ? (deserialize(body) as VoxelSummary)
    : undefined;
}

async function remember(key: string, summary: VoxelSummary): Promise<void> {
  const [body, draft] = [serialize(summary), path.join(cacheFolder(), randomUUID())];
  await fs.mkdir(cacheFolder(), { recursive: true, mode: 0o700 });
  await fs.writeFile(draft, [sealOf(key, body), body]);
  await fs.rename(draft, path.join(cacheFolder(), key));
}

/** A cache that is missing, damaged or read-only only costs time. */
const withoutCache = (): undefined => undefined;

export async function voxelsOf(image: NiftiFile): Promise<VoxelSummary> {
  const { header, data } = image;
  const isWorthIt =
    isGzip(data.ends.head) && header.dataBytes >= FEWEST_VOXEL_BYTES && data.ends.size <= MOST_FILE_BYTES;
  if (!isWorthIt) return summariseVoxels(contentOf(image), header);
  const bytes = await readWhole(data.path, MOST_FILE_BYTES);
  const key = sha256Of(JSON.stringify([TOOL.version, EDITION, header, sha256Of(bytes)]));
  const known = await recall(key).catch(withoutCache);
  if (known) return known;
  const summary = await summariseVoxels(inflateBytes(bytes), header);
  await remember(key, summary).catch(withoutCache);
  return summary;
}
