import { LONGEST_REPETITION, timesAgree } from './fields/checks.js';
import type { Json, Metadata } from './metadata.js';
import { namesake, shortNumber, volumeCount, type ProposedFile } from './proposed-file.js';
import { columnOf } from './tables.js';

/** A value that BIDS allows, and that cannot be true. Unless it names a `field` or a `column`, the whole file is false. */
export interface Impossible {
  evidence: string;
  field?: string;
  column?: string;
  /** The fields that were most likely meant. */
  meant?: Metadata | undefined;
}

type Test = (file: ProposedFile) => Impossible[];

/** In seconds. No scanner takes longer, so a larger value counts milliseconds. */
const LONGEST = {
  RepetitionTime: LONGEST_REPETITION,
  RepetitionTimeExcitation: LONGEST_REPETITION,
  RepetitionTimePreparation: LONGEST_REPETITION,
  FrameAcquisitionDuration: LONGEST_REPETITION,
  SliceTiming: LONGEST_REPETITION,
  EchoTime: 1,
  EchoTime1: 1,
  EchoTime2: 1,
  EffectiveEchoSpacing: 0.05,
  DwellTime: 0.05,
  InversionTime: 30,
  TotalReadoutTime: 10,
  PostLabelingDelay: 10,
  LabelingDuration: 10,
  BolusCutOffDelayTime: 10,
};

export const TIME_FIELDS = Object.keys(LONGEST);

function inSeconds(value: Json): Json {
  if (Array.isArray(value)) return value.map(inSeconds);
  return typeof value === 'number' ? Number(shortNumber(value / 1000)) : value;
}

const milliseconds: Test = ({ sidecar }) =>
  Object.entries(LONGEST).flatMap(([field, longest]) => {
    const value = sidecar[field];
    if (value === undefined) return [];
    const long = [value].flat().find((each) => typeof each === 'number' && each > longest);
    if (typeof long !== 'number') return [];
    return {
      evidence: `${field} is ${long}, which looks like milliseconds.`,
      field,
      meant: { [field]: inSeconds(value) },
    };
  });

const sliceCount: Test = ({ image, isDerivative, sidecar }) => {
  const { SliceTiming: times, SliceEncodingDirection: axis } = sidecar;
  // Resampling changes the number of slices.
  if (!image || isDerivative || !Array.isArray(times)) return [];
  const slices = image.shape[typeof axis === 'string' ? 'ijk'.indexOf(axis[0] ?? '') : 2] ?? 1;
  if (times.length === slices) return [];
  const fitting = ['i', 'j', 'k'].filter((_, at) => image.shape[at] === times.length);
  const [only] = fitting.length === 1 ? fitting : [];
  const meant: Metadata =
    only && axis === undefined ? { SliceEncodingDirection: only } : { SliceTiming: null };
  return [
    {
      evidence: `SliceTiming has ${times.length} times, and the image ${slices} slices.`,
      field: 'SliceTiming',
      meant,
    },
  ];
};

const seriesStep: Test = ({ seconds, sidecar: { RepetitionTime: stated } }) => {
  if (seconds === undefined || typeof stated !== 'number' || timesAgree(seconds, stated)) return [];
  const evidence = `The series has a step of ${seconds} seconds, and its sidecar a RepetitionTime of ${stated}.`;
  return [{ evidence, field: 'RepetitionTime', meant: { RepetitionTime: seconds } }];
};

/** An aborted run has events after its end, but not ten times as late. */
const LATEST_IN_RUNS = 10;

const lateEvents: Test = ({ name, table, runs = [] }) => {
  if (name.suffix !== 'events' || !table) return [];
  const lengths = runs.flatMap(({ image, sidecar: { RepetitionTime: stated } }) => {
    if (!image || typeof stated !== 'number') return [];
    return volumeCount(image) * (stated > LONGEST_REPETITION ? stated / 1000 : stated);
  });
  if (lengths.length === 0) return [];
  const length = Math.max(...lengths);
  return ['onset', 'duration'].flatMap((column) => {
    const largest = columnOf(table, column).reduce<number>(
      (most, cell) => Math.max(most, Number(cell) || 0),
      0,
    );
    if (largest <= LATEST_IN_RUNS * length) return [];
    return { evidence: `It has the ${column} ${largest}, in a run of ${shortNumber(length)} seconds.` };
  });
};

const slowResponses: Test = ({ table }) => {
  const times = table
    ? columnOf(table, 'response_time')
        .map(Number)
        .filter((time) => time > 0)
    : [];
  if (times.filter((time) => time > 100).length <= times.length / 2) return [];
  const evidence = 'Most of its response times are above 100, which looks like milliseconds.';
  return [{ evidence, column: 'response_time' }];
};

const swappedMagnitudes: Test = (file) => {
  const { suffix } = file.name;
  if (suffix !== 'magnitude1' && suffix !== 'magnitude2') return [];
  const echoOf = (magnitude: string): Json | undefined =>
    (magnitude === suffix ? file : namesake(file, magnitude))?.sidecar.EchoTime;
  const first = echoOf('magnitude1');
  const second = echoOf('magnitude2');
  if (typeof first !== 'number' || typeof second !== 'number' || first <= second) return [];
  return [{ evidence: `The echo of magnitude2 (${second}) is shorter than that of magnitude1 (${first}).` }];
};

const TESTS = [seriesStep, milliseconds, sliceCount, lateEvents, slowResponses, swappedMagnitudes];

export const impossibleValues = (file: ProposedFile): Impossible[] => TESTS.flatMap((test) => test(file));
