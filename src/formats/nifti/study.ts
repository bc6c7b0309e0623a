// One pass over an image's voxels gives all that the planner asks of them.
import { LABEL_TOLERANCE, volumeCount, type VoxelSummary } from '../../bids/proposed-file.js';
import { regionsOf, type Sketch } from '../../bids/voxels/sketch.js';
import { measureSkull, type Skull } from '../../bids/voxels/skull.js';
import { MOST_CLASSES } from '../../bids/voxels/tissues.js';
import { LIMITS } from '../../support/limits.js';
import { drain, sha256Of } from '../bytes/file-bytes.js';
import type { Chunks } from '../bytes/gzip.js';
import type { NiftiHeader } from './header.js';
import { VOXEL_ARRAYS } from './layout.js';
import { Sampler } from './sampler.js';
import { Sieve } from './sieve.js';
import { decoderFor, viewerFor, voxelBytes } from './voxels.js';
import { bytesOf } from './write.js';

/**
 * How much of an image is read.
 * - header: no voxel
 * - volume: the first volume, which is sketched
 * - stream: that, and on to the end, where damage shows
 * - voxels: that, and every value is looked at
 */
export type Depth = 'header' | 'volume' | 'stream' | 'voxels';

export interface Study {
  sketch?: Sketch | undefined;
  voxels?: VoxelSummary | undefined;
  skull?: Skull | undefined;
  /** Equal for copies of one scan, however each is compressed. A blank image has none. */
  identity?: string | undefined;
}

export function readsToEnd(depth: Depth, header: NiftiHeader): boolean {
  return depth === 'volume' ? volumeCount(header) === 1 : depth !== 'header';
}

function isWhole(value: number): boolean {
  return Math.abs(value - Math.round(value)) <= LABEL_TOLERANCE;
}

const SMALL_BYTES = 64 * 1024;

interface Tally {
  low: number;
  high: number;
  hasNaN: boolean;
  /** Absent once they are too many, or not labels. */
  seen: Set<number> | undefined;
}

function count(values: Float64Array, tally: Tally, { slope, intercept }: NiftiHeader): void {
  let { low, high, seen } = tally;
  let previous = NaN;
  for (let at = 0; at < values.length; at++) {
    const value = values[at] ?? 0;
    if (value === previous) continue;
    previous = value;
    if (value < low) low = value;
    if (value > high) high = value;
    if (Number.isNaN(value)) tally.hasNaN = true;
    else if (seen?.has(value) === false) {
      seen.add(value);
      if (seen.size > LIMITS.distinctLabels || !isWhole(value * slope + intercept)) seen = undefined;
    }
  }
  Object.assign(tally, { low, high, seen });
}

export async function summariseVoxels(
  content: Chunks,
  header: NiftiHeader,
): Promise<{ sketch: Sketch; voxels: VoxelSummary }> {
  const decode = decoderFor(header);
  const view = viewerFor(header);
  const sieve = header.dataBytes > SMALL_BYTES ? new Sieve() : undefined;
  const volumes = volumeCount(header);
  const sampler = new Sampler(header);
  const later = Array.from(
    { length: volumes > MOST_CLASSES ? 0 : volumes - 1 },
    (_, at) => new Sampler(header, at + 1),
  );
  const tally: Tally = { low: Infinity, high: -Infinity, hasNaN: false, seen: new Set() };
  for await (const piece of voxelBytes(content, header)) {
    const stored = view(piece);
    for (const each of [sampler, ...later]) each.take(stored);
    for (const sifted of sieve?.pass(piece) ?? [piece]) count(decode(sifted), tally, header);
  }
  const scale = (stored: number): number => stored * header.slope + header.intercept;
  const ends = [scale(tally.low), scale(tally.high)];
  const sketch = sampler.finish();
  if (later.length > 0) sketch.later = later.map((each) => each.finish());
  const voxels = {
    min: Math.min(...ends),
    max: Math.max(...ends),
    hasNaN: tally.hasNaN,
    values: tally.seen && [...tally.seen].map(scale).sort((a, b) => a - b),
    regions: tally.seen || Math.max(...ends) <= 1.5 ? regionsOf(sketch) : undefined,
  };
  return { sketch, voxels };
}

/** A smaller image is a placeholder, and no scan. */
const FEWEST_POINTS = 4096;

/** Noise makes the sketch of each scan its own. */
function identityOf({ values }: Sketch, { shape }: NiftiHeader): string | undefined {
  if (values.length < FEWEST_POINTS || values.every((value) => value === values[0])) return undefined;
  const single = values instanceof Float32Array ? values : Float32Array.from(values);
  return `${volumeCount({ shape })} ${sha256Of(bytesOf(single))}`;
}

/** Colours and complex numbers get no sketch. */
export async function studyVoxels(content: () => Chunks, header: NiftiHeader, depth: Depth): Promise<Study> {
  if (depth === 'header') return {};
  if (depth === 'voxels') return summariseVoxels(content(), header);
  const isToEnd = readsToEnd(depth, header);
  if (!VOXEL_ARRAYS[header.type.name]) {
    if (isToEnd) await drain(voxelBytes(content(), header));
    return {};
  }
  const view = viewerFor(header);
  const sampler = new Sampler(header);
  for await (const piece of voxelBytes(content(), header)) {
    if (!sampler.isComplete) sampler.take(view(piece));
    if (sampler.isComplete && !isToEnd) break;
  }
  const sketch = sampler.finish();
  return { sketch, skull: header.affine && measureSkull(sketch), identity: identityOf(sketch, header) };
}
