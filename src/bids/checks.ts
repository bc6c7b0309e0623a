import type { Problem } from '../findings/finding.js';
import { lookUp } from '../support/collections.js';
import { listSome, plural } from '../support/words.js';
import { SIDECAR_CHECKS } from './fields/checks.js';
import { REQUIRED_DIMENSIONS } from './metadata.js';
import {
  LABEL_TOLERANCE,
  labelsIn,
  namesake,
  shortNumber,
  volumeCount,
  type Check,
  type VoxelSummary,
} from './proposed-file.js';
import { TABLE_CHECKS } from './tables.js';

/** Resampling in single precision overshoots by less than this. */
const PROBABILITY_TOLERANCE = 1e-3;

const range = ({ min, max }: VoxelSummary): string => `${shortNumber(min)} to ${shortNumber(max)}`;
const wrong = (message: string): Problem => ({ code: 'wrong-content', message });

const dimensions: Check = ({ name: { suffix }, image }) => {
  const wanted = lookUp(REQUIRED_DIMENSIONS, suffix);
  if (!image || (wanted ?? image.shape.length) === image.shape.length) return undefined;
  return wrong(
    `It is ${image.shape.join('×')}, and BIDS requires ${suffix} to have ${wanted ?? ''} dimensions.`,
  );
};

const areProbabilities = ({ min, max }: Pick<VoxelSummary, 'min' | 'max'>): boolean =>
  min >= -PROBABILITY_TOLERANCE && max <= 1 + PROBABILITY_TOLERANCE;

/** Splines and sinc overshoot a sharp edge by up to 40%. Percentages and bytes lie far beyond. */
const MOST_OVERSHOOT = 0.5;
/** Interpolation overshoots at both ends. A modulated map, whose values above 1 are meant, does so only at the top. */
const MOST_LONE_OVERSHOOT = 0.1;

/** Whether the values are probabilities that interpolation has carried past 0 or 1. */
export function isOvershoot(voxels: VoxelSummary): boolean {
  const below = -voxels.min;
  const above = voxels.max - 1;
  return (
    !areProbabilities(voxels) &&
    Math.max(below, above) <= MOST_OVERSHOOT &&
    above <= Math.max(MOST_LONE_OVERSHOOT, 2 * below)
  );
}

const probabilities: Check = ({ name, image }) => {
  const voxels = name.suffix === 'probseg' && image?.voxels;
  if (!voxels || areProbabilities(voxels)) return undefined;
  return wrong(`Its values run from ${range(voxels)}, so they are not probabilities.`);
};

const wholeLabels: Check = ({ name: { suffix }, image }) => {
  const voxels = (suffix === 'dseg' || suffix === 'mask') && image?.voxels;
  if (!voxels) return undefined;
  if (voxels.hasNaN) return wrong('Some of its voxels are not numbers (NaN).');
  if (!voxels.values)
    return wrong(
      `Its values (${range(voxels)}) are not whole numbers within ${LABEL_TOLERANCE}, or are too many; it may have been interpolated.`,
    );
  const labels = labelsIn(voxels);
  if (!labels) return wrong(`Its values (${range(voxels)}) are all close to 0, so they are not labels.`);
  if (suffix === 'mask' && labels.some((label) => label !== 0 && label !== 1))
    return wrong(`It holds ${listSome(labels)}, so it is not a mask.`);
  return voxels.values.every(Number.isInteger)
    ? undefined
    : wrong('Its labels are inexact, and too large to round.');
};

const volumeAxis: Check = ({ name, image, bValues }) =>
  image &&
  (bValues ?? ['asl', 'pet'].includes(name.suffix)) &&
  (image.shape[3] ?? 1) !== volumeCount(image) &&
  wrong(`It is ${image.shape.join('×')}, and BIDS wants its volumes in the fourth dimension.`);

const unweightedVolume: Check = ({ name, bValues }) =>
  name.suffix === 'epi' &&
  bValues?.every((value) => value >= 100) &&
  wrong('BIDS requires a field map with gradients to have a b-value below 100.');

const magnitude: Check = (file) =>
  file.name.suffix === 'fieldmap' &&
  !namesake(file, 'magnitude') && {
    code: 'missing-companion',
    message: 'A fieldmap needs its magnitude image.',
  };

const aslContext: Check = (file) => {
  if (file.name.suffix !== 'asl' || !file.image || file.isDerivative) return undefined;
  const [rows, volumes] = [namesake(file, 'aslcontext')?.table?.rows.length, volumeCount(file.image)];
  if (rows === undefined)
    return { code: 'missing-companion', message: 'An asl scan needs its aslcontext.tsv.' };
  return (
    rows !== volumes &&
    wrong(`It has ${plural(volumes, 'volume')}, and its aslcontext.tsv ${plural(rows, 'row')}.`)
  );
};

/** The first that fails gives the reason. */
export const STANDARD_CHECKS: readonly Check[] = [
  dimensions,
  volumeAxis,
  probabilities,
  wholeLabels,
  ...SIDECAR_CHECKS,
  ...TABLE_CHECKS,
  unweightedVolume,
  magnitude,
  aslContext,
];
