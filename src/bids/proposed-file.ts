import type { Problem } from '../findings/finding.js';
import { unique } from '../support/collections.js';
import { includesEntities } from './entities.js';
import type { Metadata } from './metadata.js';
import type { BidsName } from './name.js';
import type { Region } from './voxels/sketch.js';

export interface VoxelSummary {
  min: number;
  max: number;
  hasNaN: boolean;
  /** The distinct values in rising order; absent where there are too many, or they are not labels. */
  values: number[] | undefined;
  /** Where its labels lie, or its likely voxels, if it holds labels or probabilities. */
  regions?: Region[] | undefined;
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
  name: BidsName & { datatype?: string | undefined };
  isDerivative: boolean;
  /** Its name in the archive followed BIDS. */
  wasBids?: boolean;
  /** A mapping declares its suffix, so BIDS requires nothing of it. */
  isLabsOwn?: boolean;
  /** Its dataset has PET scans. */
  isBesidePet?: boolean;
  sidecar: Metadata;
  image?: ProposedImage | undefined;
  table?: { header: string[]; rows: (string | number | undefined)[][] } | undefined;
  recording?: Recording | undefined;
  /** The time between the points of a series that has no NIfTI header. */
  seconds?: number | undefined;
  bValues?: readonly number[] | undefined;
  /** The other accepted files of the same scan: its echoes, magnitudes, events and so on. */
  siblings?: readonly Sibling[];
  /** The BOLD series of that scan, whether or not they are accepted. */
  runs?: readonly Sibling[];
}

export type Sibling = Pick<ProposedFile, 'name' | 'sidecar' | 'image' | 'table'>;

export interface Recording {
  firstRow: string[];
  /** The positions of the columns that hold anything but numbers. */
  textColumns: number[];
}

/** A problem, with the sidecar `fields` that cause it. Without the `spare` ones it would be gone, and the file mean the same. */
export interface Objection extends Problem {
  fields?: string[];
  spare?: string[];
}

/** Gives nothing where all is well. */
export type Check = (file: ProposedFile) => Objection | false | '' | undefined;

export const shortNumber = (value: number): string => String(Number(value.toPrecision(6)));

/** The sibling with this suffix that applies to the file. */
export function namesake({ name, siblings }: ProposedFile, suffix: string): Sibling | undefined {
  return siblings?.find(
    (each) => each.name.suffix === suffix && includesEntities(name.entities, each.name.entities),
  );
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
