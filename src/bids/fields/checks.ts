import { lookUp } from '../../support/collections.js';
import { isJsonObject } from '../metadata.js';
import { shortNumber, volumeCount, type Check, type Objection, type ProposedFile } from '../proposed-file.js';
import { mistypedValues, requiredFields } from './field-rules.js';
import { wordsOf } from './field-types.js';

/** More than this is milliseconds that a header calls seconds. */
export const LONGEST_REPETITION = 100;

export const timesAgree = (a: number, b: number): boolean => Math.abs(a - b) < 0.001;

/** Without these, what is left would be read as something else. */
const ESSENTIAL = wordsOf(
  `RepetitionTime VolumeTiming DelayTime FrameAcquisitionDuration SliceEncodingDirection Units NegativeContrast
  LookLocker MTState ScaleFactor PhysioType LabelMap`,
);

/** `spare` are those of the `fields` without which the file would be valid, and mean the same. */
const invalid = (message: string, fields: string[], spare: string[] = []): Objection => ({
  code: 'invalid-metadata',
  message,
  fields,
  spare,
});

const isSeries = ({ name }: ProposedFile): boolean => name.suffix === 'bold' || name.suffix === 'asl';

export const requiredMetadata = (file: ProposedFile): Objection | undefined => {
  const { name, sidecar, image } = file;
  const required = requiredFields(file);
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

const fieldTypes: Check = (file) => {
  const [{ field, message } = {}] = mistypedValues(file);
  return field && message && invalid(message, [field], ESSENTIAL.includes(field) ? [] : [field]);
};

const echoGap: Check = ({ name, sidecar: { EchoTime1: first, EchoTime2: second } }) =>
  name.suffix === 'phasediff' &&
  typeof first === 'number' &&
  typeof second === 'number' &&
  (second - first < 0.0001 || second - first > 0.01) &&
  invalid(`EchoTime2 (${second}) must follow EchoTime1 (${first}) by 0.0001 to 0.01 seconds.`, [
    'EchoTime1',
    'EchoTime2',
  ]);

const singleEcho: Check = ({ name, sidecar }) =>
  /^phase[12]$/.test(name.suffix) &&
  Array.isArray(sidecar.EchoTime) &&
  invalid(`EchoTime must be one number for a ${name.suffix}.`, ['EchoTime']);

const EXCLUSIONS: [fields: [string, string], spare: string[]][] = [
  [['RepetitionTime', 'VolumeTiming'], []],
  [['RepetitionTime', 'FrameAcquisitionDuration'], []],
  [['VolumeTiming', 'DelayTime'], ['DelayTime']],
];

const exclusions: Check = (file) => {
  const found =
    isSeries(file) && EXCLUSIONS.find(([fields]) => fields.every((field) => field in file.sidecar));
  return found && invalid(`${found[0].join(' and ')} exclude each other.`, ...found);
};

const frameDuration: Check = (file) =>
  isSeries(file) &&
  'VolumeTiming' in file.sidecar &&
  !['SliceTiming', 'FrameAcquisitionDuration', 'AcquisitionDuration'].some(
    (field) => field in file.sidecar,
  ) && {
    code: 'missing-metadata',
    missing: ['FrameAcquisitionDuration'],
    message: 'BIDS requires FrameAcquisitionDuration or SliceTiming beside VolumeTiming.',
  };

const risingTimes: Check = ({ sidecar }) => {
  const field = ['VolumeTiming', 'BolusCutOffDelayTime'].find((each) => {
    const times = sidecar[each];
    return Array.isArray(times) && times.some((time, at) => Number(time) < Number(times[at - 1]));
  });
  return field && invalid(`${field} goes back in time.`, [field]);
};

const repetitionTime: Check = ({ name, image, sidecar: { RepetitionTime: seconds } }) => {
  if (name.suffix !== 'bold' || !image || typeof seconds !== 'number') return undefined;
  if (seconds > LONGEST_REPETITION)
    return invalid(`RepetitionTime is ${seconds}; it must be in seconds.`, ['RepetitionTime']);
  return (
    !timesAgree(image.time, seconds) &&
    invalid(
      `RepetitionTime is ${seconds} seconds, but the image's header says ${shortNumber(image.time)}; BIDS requires them to agree.`,
      ['RepetitionTime'],
    )
  );
};

const sliceTimes: Check = ({ name, sidecar: { RepetitionTime: seconds, SliceTiming: times } }) =>
  name.suffix === 'bold' &&
  typeof seconds === 'number' &&
  Array.isArray(times) &&
  times.some((time) => Number(time) > seconds) &&
  invalid(
    `SliceTiming runs past RepetitionTime (${seconds}); both must be in seconds.`,
    ['SliceTiming', 'RepetitionTime'],
    ['SliceTiming'],
  );

const echoSpacing: Check = ({ image, sidecar }) => {
  const { EffectiveEchoSpacing: spacing, TotalReadoutTime: readout, RepetitionTime: seconds } = sidecar;
  if (typeof spacing !== 'number') return undefined;
  const [field, both] = [['EffectiveEchoSpacing'], ['EffectiveEchoSpacing', 'TotalReadoutTime']];
  if (typeof readout === 'number' && spacing >= readout)
    return invalid(
      `EffectiveEchoSpacing (${spacing}) must be less than TotalReadoutTime (${readout}); both are in seconds.`,
      both,
      both,
    );
  const { PhaseEncodingDirection: direction } = sidecar;
  const lines = typeof direction === 'string' ? (image?.shape['ijk'.indexOf(direction[0] ?? '?')] ?? 0) : 0;
  return (
    typeof seconds === 'number' &&
    spacing * lines > seconds &&
    invalid(
      `With an EffectiveEchoSpacing of ${spacing} seconds, ${lines} lines would outlast RepetitionTime (${seconds}).`,
      field,
      field,
    )
  );
};

const describedEntities: Check = ({ name: { entities }, sidecar }) => {
  const [key, field] =
    Object.entries({ res: 'Resolution', den: 'Density' }).find(([each, name]) => {
      const [label, value] = [entities[each], sidecar[name]];
      return label !== undefined && isJsonObject(value) && !(label in value);
    }) ?? [];
  return key && field && invalid(`${field} does not describe ${key}-${entities[key] ?? ''}.`, [field]);
};

const phaseUnits: Check = ({ name, sidecar: { Units } }) =>
  name.entities.part === 'phase' &&
  Units !== undefined &&
  Units !== 'rad' &&
  Units !== 'arbitrary' &&
  invalid('Units must be rad or arbitrary.', ['Units']);

const ONE_FOR_EACH_VOLUME: Record<string, string[]> = {
  probseg: ['LabelMap'],
  asl: ['LabelingDuration', 'PostLabelingDelay', 'FlipAngle'],
  pet: ['FrameDuration', 'FrameTimesStart'],
};

const volumeLists: Check = ({ name, image, sidecar }) => {
  for (const field of [...(lookUp(ONE_FOR_EACH_VOLUME, name.suffix) ?? []), 'RepetitionTimePreparation']) {
    const list = sidecar[field];
    if (image && Array.isArray(list) && list.length !== volumeCount(image))
      return invalid(`${field} names ${list.length} volumes, but the image has ${volumeCount(image)}.`, [
        field,
      ]);
  }
  return undefined;
};

export const SIDECAR_CHECKS: readonly Check[] = [
  requiredMetadata,
  fieldTypes,
  echoGap,
  singleEcho,
  exclusions,
  frameDuration,
  risingTimes,
  repetitionTime,
  sliceTimes,
  echoSpacing,
  describedEntities,
  phaseUnits,
  volumeLists,
];
