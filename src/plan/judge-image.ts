import type { Readable } from '../archive/inspect.js';
import { isSegmentation } from '../bids/check-name.js';
import { REQUIRED_DIMENSIONS } from '../bids/metadata.js';
import type { Problem } from '../findings/finding.js';
import { volumeCount, type NiftiHeader } from '../formats/nifti/header.js';
import type { Repair } from '../formats/nifti/repair.js';
import { LABEL_TOLERANCE, type VoxelSummary } from '../formats/nifti/voxels.js';
import { lookUp, unique } from '../support/collections.js';
import { listSome } from '../support/words.js';
import type { InspectLevel } from '../plan-file/choices.js';
import type { Item } from './name/items.js';

export interface ImageVerdict {
  header: NiftiHeader;
  extension: string;
  /** Each repair, with the reason for it. */
  repairs: Map<Repair, string>;
  /** The labels in a discrete segmentation, if its voxels were read. */
  labels: number[] | undefined;
}

/** Resampling in single precision overshoots by less than this. */
const PROBABILITY_TOLERANCE = 1e-3;

const wrong = (message: string): Problem => ({ code: 'wrong-content', message });
const short = (value: number): string => String(Number(value.toPrecision(6)));
const range = ({ min, max }: VoxelSummary): string => `${short(min)} to ${short(max)}`;

export function depthOfReading(
  { name: { suffix }, rule }: Item,
  level: InspectLevel,
): 'header' | 'stream' | 'voxels' {
  const byLevel = level === 'all' || (level === 'labels' && suffix !== 'probseg');
  if (isSegmentation(suffix) && (byLevel || rule.action.alwaysReadVoxels)) return 'voxels';
  return level === 'all' || rule.action.alwaysReadVoxels ? 'stream' : 'header';
}

function judgeVoxels(suffix: string, voxels: VoxelSummary, verdict: ImageVerdict): Problem | undefined {
  if (suffix === 'probseg') {
    const fits = voxels.min >= -PROBABILITY_TOLERANCE && voxels.max <= 1 + PROBABILITY_TOLERANCE;
    return fits ? undefined : wrong(`Its values run from ${range(voxels)}, so they are not probabilities.`);
  }
  const { values } = voxels;
  if (voxels.hasNaN) return wrong('Some of its voxels are not numbers (NaN).');
  if (!values) {
    return wrong(
      `Its values (${range(voxels)}) are not whole numbers within ${LABEL_TOLERANCE}, or are too many; it may have been interpolated.`,
    );
  }
  // Adding 0 turns -0 into 0.
  const labels = unique(values.map((value) => Math.round(value) + 0));
  if (labels.every((label) => label === 0) && values.some((value) => value !== 0)) {
    return wrong(`Its values (${range(voxels)}) are all close to 0, so they are not labels.`);
  }
  if (suffix === 'mask') {
    const inside = labels.filter((label) => label !== 0);
    if (inside.length > 1 || inside.some((label) => label < 0))
      return wrong(`It holds ${listSome(labels)}, so it is not a mask.`);
    const odd = values.find((value) => value !== 0 && value !== 1);
    if (odd !== undefined)
      verdict.repairs.set('binarize', `the mask holds ${short(odd)}, and becomes 0 and 1`);
    return undefined;
  }
  verdict.labels = labels;
  const inexact = values.find((value) => !Number.isInteger(value));
  if (inexact === undefined) return undefined;
  if (labels.some((label) => Math.abs(label) >= 2 ** 31))
    return wrong('Its labels are inexact, and too large to round.');
  verdict.repairs.set('round', `labels such as ${inexact.toFixed(6)} are rounded`);
  return undefined;
}

/** Compares an image's content with what its new name would claim. */
export function judgeImage(
  { name, rule }: Item,
  { voxels, gzipped }: Pick<Readable, 'voxels' | 'gzipped'>,
  header: NiftiHeader,
): ImageVerdict | Problem {
  const verdict: ImageVerdict = { header, extension: name.extension, repairs: new Map(), labels: undefined };
  const dimensions = lookUp(REQUIRED_DIMENSIONS, name.suffix) ?? header.shape.length;
  if (dimensions === 3 && header.shape.length > 3 && volumeCount(header) === 1) {
    verdict.repairs.set('squeeze', `its one volume is declared as 3D, as BIDS requires of ${name.suffix}`);
  } else if (dimensions !== header.shape.length) {
    return wrong(
      `It is ${header.shape.join('×')}, and BIDS requires ${name.suffix} to have ${dimensions} dimensions.`,
    );
  }
  const problem = voxels && isSegmentation(name.suffix) && judgeVoxels(name.suffix, voxels, verdict);
  if (problem) return problem;
  if (header.paired) verdict.repairs.set('join', 'the .hdr and .img become one file');
  else if (!gzipped && name.extension === '.nii.gz' && !rule.action.convert)
    verdict.repairs.set('compress', 'it is not compressed, and will be');
  if (gzipped || verdict.repairs.size > 0) verdict.extension = '.nii.gz';
  return verdict;
}
