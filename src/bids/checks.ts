import type { Problem } from '../findings/finding.js';
import { lookUp } from '../support/collections.js';
import { listSome } from '../support/words.js';
import {
  fieldProblem,
  metadataConflict,
  REQUIRED_COLUMNS,
  REQUIRED_DIMENSIONS,
  requiredFields,
} from './metadata.js';
import {
  LABEL_TOLERANCE,
  labelsIn,
  volumeCount,
  type ProposedFile,
  type VoxelSummary,
} from './proposed-file.js';

/** Why BIDS does not allow the file, if so. */
export type Check = (file: ProposedFile) => Problem | undefined;

/** More than this is milliseconds that a header calls seconds. */
export const LONGEST_REPETITION = 100;
/** Resampling in single precision overshoots by less than this. */
const PROBABILITY_TOLERANCE = 1e-3;

export const timesAgree = (a: number, b: number): boolean => Math.abs(a - b) < 0.001;
export const shortNumber = (value: number): string => String(Number(value.toPrecision(6)));

const range = ({ min, max }: VoxelSummary): string => `${shortNumber(min)} to ${shortNumber(max)}`;
const wrong = (message: string): Problem => ({ code: 'wrong-content', message });
const invalid = (message: string | undefined): Problem | undefined =>
  message === undefined ? undefined : { code: 'invalid-metadata', message };

const dimensions: Check = ({ name: { suffix }, image }) => {
  const wanted = lookUp(REQUIRED_DIMENSIONS, suffix);
  if (!image || (wanted ?? image.shape.length) === image.shape.length) return undefined;
  return wrong(
    `It is ${image.shape.join('×')}, and BIDS requires ${suffix} to have ${wanted ?? ''} dimensions.`,
  );
};

const probabilities: Check = ({ name, image }) => {
  const voxels = name.suffix === 'probseg' && image?.voxels;
  if (!voxels || (voxels.min >= -PROBABILITY_TOLERANCE && voxels.max <= 1 + PROBABILITY_TOLERANCE))
    return undefined;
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

const columns: Check = ({ name, table }) => {
  const missing =
    table && lookUp(REQUIRED_COLUMNS, name.suffix)?.find((column) => !table.header.includes(column));
  return missing
    ? {
        code: 'damaged-file',
        message: `BIDS requires the column ${missing}, which the rule does not give it.`,
      }
    : undefined;
};

export const requiredMetadata: Check = ({ name, isDerivative, sidecar, image }) => {
  const required = requiredFields(name, isDerivative, sidecar);
  if (name.suffix === 'probseg' && image && volumeCount(image) > 1) required.push('LabelMap');
  const missing = required.filter((field) => !(field in sidecar));
  if (missing.length === 0) return undefined;
  const hint =
    missing.includes('SpatialReference') && name.entities.space
      ? " The session has no reference image, or several, and the space is no template's."
      : '';
  return {
    code: 'missing-metadata',
    missing,
    message: `BIDS requires ${missing.join(' and ')} of this ${name.suffix}.${hint}`,
  };
};

const fieldValues: Check = ({ name, sidecar }) => {
  const fields = Object.entries(sidecar).filter(([field]) => field !== 'Type' || name.suffix === 'mask');
  return invalid(
    fields.map(([field, value]) => fieldProblem(field, value)).find(Boolean) ??
      metadataConflict(name, sidecar),
  );
};

const repetitionTime: Check = ({ name, image, sidecar: { RepetitionTime: seconds } }) => {
  if (name.suffix !== 'bold' || !image || typeof seconds !== 'number') return undefined;
  if (seconds > LONGEST_REPETITION) return invalid(`RepetitionTime is ${seconds}; it must be in seconds.`);
  if (timesAgree(image.time, seconds)) return undefined;
  return invalid(
    `RepetitionTime is ${seconds} seconds, but the image's header says ${shortNumber(image.time)}; BIDS requires them to agree.`,
  );
};

const labelMap: Check = ({ name, image, sidecar: { LabelMap } }) =>
  name.suffix === 'probseg' && image && Array.isArray(LabelMap) && LabelMap.length !== volumeCount(image)
    ? invalid(`LabelMap names ${LabelMap.length} volumes, but the image has ${volumeCount(image)}.`)
    : undefined;

const magnitude: Check = ({ name, siblings = [] }) =>
  name.suffix === 'fieldmap' && !siblings.includes('magnitude')
    ? { code: 'missing-companion', message: 'A fieldmap needs its magnitude image.' }
    : undefined;

/** The first that fails gives the reason. */
export const STANDARD_CHECKS: readonly Check[] = [
  dimensions,
  probabilities,
  wholeLabels,
  columns,
  requiredMetadata,
  fieldValues,
  repetitionTime,
  labelMap,
  magnitude,
];
