import { cached } from '../../support/collections.js';
import {
  placeOf,
  pointsWhere,
  pointVolume,
  quantilesOf,
  stepAlong,
  strideAlong,
  type Sketch,
} from './sketch.js';
import { LARGEST_BRAIN, SMALLEST_BRAIN } from './skull.js';

/** `other` has white matter darker than gray, as no T1w has, and fluid like neither of the rest: a PDw, for example. */
export type Contrast = 'T1w' | 'T2w' | 'FLAIR' | 'other';

/** For each point that is `inside`, how many mm it lies from the outside, along the axes. */
function depthsIn(grid: Sketch, inside: Uint8Array): Float32Array {
  const { shape } = grid;
  const depths = Float32Array.from(inside, (isInside) => (isInside ? Infinity : 0));
  for (const axis of [0, 1, 2] as const) {
    const step = stepAlong(grid, axis);
    const stride = strideAlong(grid, axis);
    const follow = (at: number, way: 1 | -1): void => {
      const place = (Math.floor(at / stride) % shape[axis]) + way;
      const beside = place < 0 || place >= shape[axis] ? 0 : (depths[at + way * stride] ?? 0);
      depths[at] = Math.min(depths[at] ?? 0, beside + step);
    };
    for (let at = 0; at < depths.length; at++) follow(at, -1);
    for (let at = depths.length - 1; at >= 0; at--) follow(at, 1);
  }
  return depths;
}

/** In mm from the nearest fluid. Tissue nearer than the first is mostly gray, and beyond the second mostly white. */
const GRAY_DEPTH = 9;
const WHITE_DEPTH = 13;
/** In mm. Within a cube of this side, a bias field is nearly flat. */
const BLOCK = 32;
const FEWEST_IN_BLOCK = 10;

/** How bright deep tissue is beside the shallow tissue around it. */
function whiteToGray(scan: Sketch, tissue: Uint8Array): number | undefined {
  const depths = depthsIn(scan, tissue);
  const perBlock = [0, 1, 2].map((axis) => BLOCK / stepAlong(scan, axis));
  const blocks = new Map<string, { gray: number[]; white: number[] }>();
  for (const at of pointsWhere(scan, (_, point) => tissue[point] === 1)) {
    const key = placeOf(scan, at).map((place, axis) => Math.floor(place / (perBlock[axis] ?? 1)));
    const block = cached(blocks, key.join(), () => ({ gray: [], white: [] }));
    const depth = depths[at] ?? 0;
    if (depth <= GRAY_DEPTH) block.gray.push(at);
    else if (depth > WHITE_DEPTH) block.white.push(at);
  }
  const ratios = [...blocks.values()]
    .filter(({ gray, white }) => Math.min(gray.length, white.length) >= FEWEST_IN_BLOCK)
    .map(({ gray, white }) => quantilesOf(scan, white)(0.5) / quantilesOf(scan, gray)(0.5))
    .sort((a, b) => a - b);
  return ratios[ratios.length >> 1];
}

/** Beside the brain's median, fluid is over twice as bright in a T2w, and under half as bright in a T1w or a FLAIR. */
const BRIGHT_FLUID = 1.8;
const DARK_FLUID = 0.6;
/** `whiteToGray` is 1.08 or more in a T1w, even after gadolinium, and 0.97 or less in a FLAIR. */
const WHITE_IS_BRIGHTER = 1.05;
const WHITE_IS_DARKER = 0.98;
/** In mm. The rim of a brain is mixed with what lies outside it. */
const RIM = 6;

/** The contrast of a scan within its `brain`. Gives nothing where it is unclear. */
export function measureContrast(scan: Sketch, brain: Uint8Array): Contrast | undefined {
  const volume = brain.reduce((points, isInside) => points + isInside, 0) * pointVolume(scan);
  if (volume > LARGEST_BRAIN) return undefined;
  const depths = depthsIn(scan, brain);
  const brightness = quantilesOf(
    scan,
    pointsWhere(scan, (_, at) => (depths[at] ?? 0) > RIM),
  );
  const median = brightness(0.5);
  // In a standardised scan, ratios mean nothing.
  if (median <= 0 || brightness(0.02) < -median / 10) return undefined;
  const tissue = brain.map((isInside, at) => ((scan.values[at] ?? 0) > DARK_FLUID * median ? isInside : 0));
  const ratio = whiteToGray(scan, tissue);
  if (ratio === undefined) return undefined;
  const hasDarkFluid = brightness(0.02) < DARK_FLUID * median;
  const hasBrightFluid = brightness(0.98) > BRIGHT_FLUID * median;
  if (hasBrightFluid) return brightness(0.05) > median / 2 && ratio < WHITE_IS_BRIGHTER ? 'T2w' : undefined;
  if (ratio >= WHITE_IS_BRIGHTER) return hasDarkFluid ? 'T1w' : undefined;
  // In an infant's T1w, white matter is the darker too.
  if (ratio > WHITE_IS_DARKER || volume < SMALLEST_BRAIN) return undefined;
  return hasDarkFluid ? 'FLAIR' : 'other';
}
