import { distance } from 'fastest-levenshtein';
import { lookUp, unique } from '../support/collections.js';
import { isNifti, isSegmentation } from './check-name.js';
import type { BidsName } from './name.js';
import { MASK_TYPES, STANDARD_TEMPLATES } from './standard.js';

export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };
export type Metadata = Record<string, Json>;

export function isJsonObject(value: unknown): value is Metadata {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

const EXCITATION = 'FlipAngle RepetitionTimeExcitation';
const TWO_INVERSIONS = `${EXCITATION} InversionTime RepetitionTimePreparation NumberShots`;

const REQUIRED_BY_SUFFIX: Record<string, string> = {
  bold: 'TaskName RepetitionTime',
  phase: 'Units',
  epi: 'PhaseEncodingDirection TotalReadoutTime',
  phasediff: 'EchoTime1 EchoTime2',
  phase1: 'EchoTime',
  phase2: 'EchoTime',
  fieldmap: 'Units',
  VFA: `${EXCITATION} PulseSequenceType`,
  MP2RAGE: `${TWO_INVERSIONS} MagneticFieldStrength`,
  MTS: `${EXCITATION} MTState`,
  MPM: `${EXCITATION} MTState`,
  TB1EPI: 'TotalReadoutTime MixingTime',
  TB1AFI: 'RepetitionTimeExcitation',
  TB1SRGE: TWO_INVERSIONS,
  physio: 'SamplingFrequency StartTime Columns',
  stim: 'SamplingFrequency StartTime Columns',
};

/** Facts of the acquisition, which processing leaves as they are. */
export const ACQUISITION_FIELDS: Readonly<Record<string, string>> = {
  echo: 'EchoTime',
  flip: 'FlipAngle',
  inv: 'InversionTime',
  mt: 'MTState',
};

export const REQUIRED_COLUMNS: Readonly<Record<string, readonly string[]>> = {
  events: ['onset', 'duration'],
  scans: ['filename'],
};

function needsSpatialReference({ entities: { tpl, space = tpl } }: BidsName): boolean {
  return space !== undefined && !STANDARD_TEMPLATES.includes(space);
}

/** The sidecar fields that BIDS requires of a file, given those that it has. */
export function requiredFields(name: BidsName, derivative: boolean, metadata: Metadata = {}): string[] {
  const { entities, suffix, extension } = name;
  const fields = lookUp(REQUIRED_BY_SUFFIX, suffix)?.split(' ') ?? [];
  if (isNifti(extension) && suffix !== 'xfm') {
    for (const [key, field] of Object.entries(ACQUISITION_FIELDS)) if (key in entities) fields.push(field);
    if (entities.part === 'phase') fields.push('Units');
    if (metadata.LookLocker === true) fields.push('FlipAngle');
    if (derivative && !isSegmentation(suffix)) fields.push('SkullStripped');
  }
  if (derivative && (isNifti(extension) || suffix === 'dseg') && needsSpatialReference(name))
    fields.push('SpatialReference');
  if ('res' in entities) fields.push('Resolution');
  if ('den' in entities) fields.push('Density');
  return unique(fields).filter((field) => field !== 'RepetitionTime' || !('VolumeTiming' in metadata));
}

interface FieldType {
  expected: string;
  test: (value: Json) => boolean;
}

const isText = (value: Json): boolean => typeof value === 'string';
const isPositive = (value: Json): boolean => typeof value === 'number' && value > 0;
const listOf = (test: FieldType['test']) => (value: Json) => Array.isArray(value) && value.every(test);
const oneOf = (choices: string[]): FieldType => ({
  expected: `one of ${choices.join(', ')}`,
  test: (value) => typeof value === 'string' && choices.includes(value),
});

const TYPES: [string, FieldType][] = [
  [
    'RepetitionTime EchoTime1 EchoTime2 TotalReadoutTime EffectiveEchoSpacing InversionTime',
    { expected: 'a number of seconds above 0', test: isPositive },
  ],
  [
    'EchoTime FlipAngle',
    { expected: 'a number above 0, or a list of them', test: (value) => [value].flat().every(isPositive) },
  ],
  [
    'SliceTiming VolumeTiming',
    { expected: 'a list of numbers', test: listOf((value) => typeof value === 'number') },
  ],
  [
    'SkullStripped Manual MTState',
    { expected: 'true or false', test: (value) => typeof value === 'boolean' },
  ],
  ['TaskName Description Units', { expected: 'text', test: isText }],
  ['LabelMap Sources', { expected: 'a list of texts', test: listOf(isText) }],
  [
    'Resolution Density SpatialReference',
    {
      expected: 'text',
      test: (value) => (isJsonObject(value) ? Object.values(value) : [value]).every(isText),
    },
  ],
  ['PhaseEncodingDirection', oneOf(['i', 'i-', 'j', 'j-', 'k', 'k-'])],
  ['MRAcquisitionType', oneOf(['1D', '2D', '3D'])],
  [
    'MagneticFieldStrength DwellTime MultibandAccelerationFactor ParallelReductionFactorInPlane PartialFourier',
    { expected: 'a number', test: (value) => typeof value === 'number' },
  ],
  ['Type', oneOf(MASK_TYPES)],
];
const TYPE_OF = new Map(TYPES.flatMap(([fields, type]) => fields.split(' ').map((field) => [field, type])));

/** The usual field that an unknown one is a slip for. BIDS has real fields that differ only by a digit. */
export function intendedField(field: string): string | undefined {
  const isNear = (known: string): boolean =>
    distance(field.toLowerCase(), known.toLowerCase()) <= (known.length > 9 ? 2 : 0) &&
    !/\d/.test(field + known);
  return TYPE_OF.has(field) ? undefined : [...TYPE_OF.keys()].find(isNear);
}

/** Why BIDS does not allow the value. Only the usual fields of MRI are checked. */
export function fieldProblem(field: string, value: Json): string | undefined {
  const type = TYPE_OF.get(field);
  return !type || type.test(value)
    ? undefined
    : `${field} must be ${type.expected}, not ${JSON.stringify(value)}.`;
}

/** Why fields that are each valid do not agree with each other, or with the name. */
export function metadataConflict({ suffix, entities }: BidsName, metadata: Metadata): string | undefined {
  const { EchoTime1, EchoTime2, RepetitionTime, SliceTiming, Resolution, Units } = metadata;
  if (suffix === 'phasediff' && typeof EchoTime1 === 'number' && typeof EchoTime2 === 'number') {
    const gap = EchoTime2 - EchoTime1;
    if (gap < 0.0001 || gap > 0.01) {
      return `EchoTime2 (${EchoTime2}) must follow EchoTime1 (${EchoTime1}) by 0.0001 to 0.01 seconds.`;
    }
  }
  if (suffix === 'bold' && typeof RepetitionTime === 'number') {
    if ('VolumeTiming' in metadata) return 'RepetitionTime and VolumeTiming exclude each other.';
    if (Array.isArray(SliceTiming) && SliceTiming.some((time) => Number(time) > RepetitionTime)) {
      return `SliceTiming runs past RepetitionTime (${RepetitionTime}); both must be in seconds.`;
    }
  }
  const { EffectiveEchoSpacing: spacing, TotalReadoutTime: readout } = metadata;
  if (typeof spacing === 'number' && typeof readout === 'number' && spacing >= readout) {
    return `EffectiveEchoSpacing (${spacing}) must be less than TotalReadoutTime (${readout}); both are in seconds.`;
  }
  if (entities.res !== undefined && isJsonObject(Resolution) && !(entities.res in Resolution)) {
    return `Resolution does not describe res-${entities.res}.`;
  }
  if (entities.part === 'phase' && Units !== 'rad' && Units !== 'arbitrary')
    return 'Units must be rad or arbitrary.';
  return undefined;
}

/** How many dimensions an image with this suffix must declare. */
export const REQUIRED_DIMENSIONS: Readonly<Record<string, number>> = {
  T1w: 3,
  magnitude1: 3,
  magnitude2: 3,
  bold: 4,
};
