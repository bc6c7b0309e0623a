import { tissueLevel, tissueOf } from './head.js';
import { litres, pointVolume, stepAlong, type Sketch } from './sketch.js';

/** What an image shows of `SkullStripped`. */
export interface Skull {
  isStripped: boolean;
  /** Why that is certain. Without it, the image only fits that value better than the other. */
  proof?: string;
}

/** In mm³. Few brains have more than 2 litres, as the MNI templates' nearly do; a head has 3.5 or more. */
export const LARGEST_BRAIN = 2.2e6;
const SMALLEST_HEAD = 2.7e6;
/** Anything smaller may be an infant's head, an animal's, or a slab. */
export const SMALLEST_BRAIN = 0.8e6;

/** A brain is nearly convex. The dark gap of a skull, once it is set to 0, cuts most rows into three. */
const MOST_PIECES_PER_ROW = 1.4;
/** Even a box that is cropped to a brain is half empty. */
const LEAST_BACKGROUND = 0.1;
/** Interpolation leaves ripples in an empty background, far below this share of the image's range. */
const RIPPLE = 1e-4;

/** The points that differ from the value in the box's corner. */
export function foregroundOf({ values }: Sketch): Uint8Array {
  const background = values[0] ?? 0;
  let range = 0;
  for (let at = 0; at < values.length; at++)
    range = Math.max(range, Math.abs((values[at] ?? 0) - background));
  const inside = new Uint8Array(values.length);
  for (let at = 0; at < values.length; at++)
    inside[at] = Math.abs((values[at] ?? 0) - background) > RIPPLE * range ? 1 : 0;
  return inside;
}

/** A neck, or the cut of a slab, ends in a flat face. A brain tapers off. */
function endsFlat(pointsBySlice: Uint32Array): boolean {
  const occupied = pointsBySlice.filter((points) => points > 0);
  return Math.max(occupied[0] ?? 0, occupied.at(-1) ?? 0) > Math.max(...occupied) / 5;
}

function outlineOf(image: Sketch): { points: number; isSolid: boolean; isCut: boolean } {
  const inside = foregroundOf(image);
  const [width, depth, height] = image.shape;
  const slices = [new Uint32Array(width), new Uint32Array(depth), new Uint32Array(height)] as const;
  let points = 0;
  let rows = 0;
  let pieces = 0;
  for (let row = 0; row < depth * height; row++) {
    const before = points;
    for (let i = 0, at = row * width; i < width; i++, at++) {
      if (!inside[at]) continue;
      points++;
      slices[0][i] = (slices[0][i] ?? 0) + 1;
      if (i === 0 || !inside[at - 1]) pieces++;
    }
    if (points === before) continue;
    rows++;
    const j = row % depth;
    const k = Math.floor(row / depth);
    slices[1][j] = (slices[1][j] ?? 0) + points - before;
    slices[2][k] = (slices[2][k] ?? 0) + points - before;
  }
  return { points, isSolid: pieces <= MOST_PIECES_PER_ROW * rows, isCut: slices.some(endsFlat) };
}

/** In mm. A shorter row only grazes the head, and the skull lies no deeper under the skin. */
const SHORTEST_ROW = 80;
const DEEPEST_SKULL = 20;
/** Sulci give the same pattern at up to 40% of the ends in an atrophied brain. */
const LEAST_SHARE_WITH_SKULL = 0.5;

/** Whether most rows enter through bright scalp and then dark bone. */
function showsBone(image: Sketch): boolean {
  const level = tissueLevel(image);
  const isDark = (value: number): boolean => value <= level;
  const [width] = image.shape;
  const step = stepAlong(image, 0);
  const reach = Math.round(DEEPEST_SKULL / step);
  let ends = 0;
  let withBone = 0;
  for (let start = 0; start < image.values.length; start += width) {
    const row = image.values.subarray(start, start + width);
    const first = row.findIndex((value) => !isDark(value));
    const last = row.findLastIndex((value) => !isDark(value));
    if ((last - first) * step < SHORTEST_ROW) continue;
    ends += 2;
    if (row.subarray(first, first + reach + 1).some(isDark)) withBone++;
    if (row.subarray(last - reach, last).some(isDark)) withBone++;
  }
  return withBone > LEAST_SHARE_WITH_SKULL * ends;
}

/** Gives nothing where the image fits a head as well as a brain. */
export function measureSkull(image: Sketch): Skull | undefined {
  const { points, isSolid, isCut } = outlineOf(image);
  if (points === 0) return undefined;
  const volume = points * pointVolume(image);
  const tissue = volume > SMALLEST_HEAD ? tissueOf(image).length * pointVolume(image) : 0;
  if (tissue > SMALLEST_HEAD)
    return { isStripped: false, proof: `it shows ${litres(tissue)} of tissue, which is a head and no brain` };
  if (points > (1 - LEAST_BACKGROUND) * image.values.length || showsBone(image)) return { isStripped: false };
  if (!isSolid || isCut || volume > LARGEST_BRAIN) return undefined;
  if (volume < SMALLEST_BRAIN) return { isStripped: true };
  return {
    isStripped: true,
    proof: `it is empty all around ${litres(volume)}, which is a brain and no head`,
  };
}
