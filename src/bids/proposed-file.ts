import { unique } from '../support/collections.js';
import type { Metadata } from './metadata.js';
import type { BidsName } from './name.js';

export interface VoxelSummary {
  min: number;
  max: number;
  hasNaN: boolean;
  /** The distinct values in rising order; absent where there are too many, or they are not labels. */
  values: number[] | undefined;
}

/** How far a stored label may lie from a whole number. Scaled 16-bit labels stray by about a thousandth. */
export const LABEL_TOLERANCE = 0.01;

export interface ProposedImage {
  shape: readonly number[];
  /** The time between volumes: in seconds where the header states its unit, else as stored. */
  time: number;
  /** Where they were read. */
  voxels: VoxelSummary | undefined;
}

/** A file as it will be written, repairs and citations included. Nothing alters it once it has been checked. */
export interface ProposedFile {
  name: BidsName;
  isDerivative: boolean;
  sidecar: Metadata;
  image?: ProposedImage | undefined;
  table?: { header: string[]; rows: (string | number | undefined)[][] } | undefined;
  /** For a field map: the suffixes of the accepted files that have all the rest of its name. */
  siblings?: readonly string[];
}

export function volumeCount({ shape }: Pick<ProposedImage, 'shape'>): number {
  return shape.slice(3).reduce((product, length) => product * length, 1);
}

/** The whole numbers that the voxels stand for, if they do. */
export function labelsIn({ values, hasNaN }: VoxelSummary): number[] | undefined {
  if (!values || hasNaN) return undefined;
  // Adding 0 turns -0 into 0.
  const labels = unique(values.map((value) => Math.round(value) + 0));
  return labels.every((label) => label === 0) && values.some((value) => value !== 0) ? undefined : labels;
}
