import type { Problem } from '../findings/finding.js';
import { unique } from '../support/collections.js';
import { listSome } from '../support/words.js';
import { LONGEST_REPETITION } from './fields/checks.js';
import { IDENTIFYING_FIELDS } from './personal.js';
import { namesake, shortNumber, volumeCount, type Check } from './proposed-file.js';
import { columnOf } from './tables.js';

const slip = (message: string): Problem => ({ code: 'likely-slip', message });

/** In seconds. No scanner takes longer, so a larger value counts milliseconds. */
const LONGEST = {
  RepetitionTime: LONGEST_REPETITION,
  EchoTime: 1,
  EchoTime1: 1,
  EchoTime2: 1,
  InversionTime: 30,
  TotalReadoutTime: 10,
  PostLabelingDelay: 10,
  LabelingDuration: 10,
  BolusCutOffDelayTime: 10,
};

const milliseconds: Check = ({ sidecar }) => {
  const fields = Object.entries(LONGEST).flatMap(([field, longest]) => {
    const value =
      field in sidecar && [sidecar[field]].flat().find((each) => typeof each === 'number' && each > longest);
    return typeof value === 'number' ? `${field} is ${value}` : [];
  });
  return (
    fields.length > 0 && slip(`${fields.join(' and ')}, which looks like milliseconds; BIDS counts seconds.`)
  );
};

const sliceCount: Check = ({
  image,
  isDerivative,
  sidecar: { SliceTiming: times, SliceEncodingDirection: axis },
}) => {
  // Resampling changes the number of slices.
  if (!image || isDerivative || !Array.isArray(times)) return undefined;
  const slices = image.shape[typeof axis === 'string' ? 'ijk'.indexOf(axis[0] ?? '') : 2] ?? 1;
  return (
    times.length !== slices && slip(`SliceTiming has ${times.length} times, and the image ${slices} slices.`)
  );
};

const lateEvents: Check = ({ name, table, siblings = [] }) => {
  if (name.suffix !== 'events' || !table) return undefined;
  const last = columnOf(table, 'onset').reduce<number>((most, cell) => Math.max(most, Number(cell)), 0);
  const lengths = siblings.flatMap(({ name: { suffix }, image, sidecar: { RepetitionTime: seconds } }) =>
    suffix === 'bold' && image && typeof seconds === 'number' ? volumeCount(image) * seconds : [],
  );
  const length = Math.max(...lengths);
  return (
    lengths.length > 0 &&
    last > 10 * length &&
    slip(`Its last onset is ${last}, in a run of ${shortNumber(length)} seconds; BIDS counts seconds.`)
  );
};

const magnitudes: Check = (file) => {
  const [first, second] = [namesake(file, 'magnitude1'), file.sidecar.EchoTime];
  if (file.name.suffix === 'phasediff' && !first)
    return slip('It has no magnitude1, without which most tools cannot use it.');
  const time = file.name.suffix === 'magnitude2' && first?.sidecar.EchoTime;
  return (
    typeof time === 'number' &&
    typeof second === 'number' &&
    second < time &&
    slip(`Its echo (${second}) is shorter than that of magnitude1 (${time}); the two may be swapped.`)
  );
};

const unnumberedEcho: Check = ({ name, image, isDerivative, siblings = [] }) => {
  // A pipeline writes the combination of the echoes beside them.
  if (!image || isDerivative || name.entities.echo !== undefined) return undefined;
  const echoes = siblings.flatMap((each) =>
    each.name.suffix === name.suffix ? (each.name.entities.echo ?? []) : [],
  );
  return (
    echoes.length > 0 &&
    slip(`It has no echo in its name, beside echo ${listSome(unique(echoes))} of its run.`)
  );
};

const slowResponses: Check = ({ table }) => {
  const times = table ? columnOf(table, 'response_time').map(Number) : [];
  return (
    times.filter((time) => time > 100).length > times.length / 2 &&
    slip('Most of its response times are above 100, which looks like milliseconds; BIDS counts seconds.')
  );
};

const identifyingFields: Check = ({ sidecar }) => {
  const fields = IDENTIFYING_FIELDS.filter((field) => sidecar[field]);
  return (
    fields.length > 0 && { code: 'identifying-value', message: `Its sidecar holds ${fields.join(', ')}.` }
  );
};

/** What BIDS allows, and nobody means. */
export const SLIPS: readonly Check[] = [
  milliseconds,
  sliceCount,
  lateEvents,
  magnitudes,
  unnumberedEcho,
  slowResponses,
  identifyingFields,
];
