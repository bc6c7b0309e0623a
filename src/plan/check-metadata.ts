import { fieldProblem, metadataConflict, requiredFields, type Metadata } from '../bids/metadata.js';
import type { Problem } from '../findings/finding.js';
import { volumeCount, type NiftiHeader } from '../formats/nifti/header.js';
import { CITING_FIELDS } from '../mapping/sidecar-values.js';
import type { Item } from './name/items.js';

/** More than this is milliseconds that a header calls seconds. */
const LONGEST_REPETITION = 100;

export function plausibleTime({ secondsPerVolume }: NiftiHeader): number | undefined {
  return secondsPerVolume !== undefined && secondsPerVolume <= LONGEST_REPETITION
    ? secondsPerVolume
    : undefined;
}

export const timeIn = (header: NiftiHeader): number => header.secondsPerVolume ?? header.timeStep;
const agree = (a: number, b: number): boolean => Math.abs(a - b) < 0.001;

/** A header gives way if it states no usable time, or if the lab confirms the other one. */
export function retimeFor(
  { name }: Item,
  header: NiftiHeader | undefined,
  { RepetitionTime: seconds }: Metadata,
  stated: Metadata,
): number | undefined {
  if (name.suffix !== 'bold' || !header || typeof seconds !== 'number' || agree(timeIn(header), seconds))
    return undefined;
  return seconds <= LONGEST_REPETITION &&
    (plausibleTime(header) === undefined || stated.RepetitionTime === seconds)
    ? seconds
    : undefined;
}

function headerConflict(
  { name }: Item,
  header: NiftiHeader,
  { RepetitionTime, LabelMap }: Metadata,
): string | undefined {
  if (name.suffix === 'bold' && typeof RepetitionTime === 'number') {
    if (RepetitionTime > LONGEST_REPETITION)
      return `RepetitionTime is ${RepetitionTime}; it must be in seconds.`;
    if (!agree(timeIn(header), RepetitionTime)) {
      return `RepetitionTime is ${RepetitionTime} seconds, but the image's header says ${Number(timeIn(header).toPrecision(6))}; BIDS requires them to agree.`;
    }
  }
  if (name.suffix === 'probseg' && Array.isArray(LabelMap) && LabelMap.length !== volumeCount(header)) {
    return `LabelMap names ${LabelMap.length} volumes, but the image has ${volumeCount(header)}.`;
  }
  return undefined;
}

/** Why a sidecar with these fields would not be valid BIDS, or would contradict its image's header. */
export function problemWith(
  item: Item,
  header: NiftiHeader | undefined,
  fields: Metadata,
  cited: string[],
): Problem | undefined {
  const required = requiredFields(item.name, item.dataset !== '', fields);
  if (item.name.suffix === 'probseg' && header && volumeCount(header) > 1) required.push('LabelMap');
  const missing = required.filter((field) => !(field in fields) && !cited.includes(field));
  if (missing.length > 0) {
    const hint = missing.includes('SpatialReference')
      ? " The session has no reference image, or several, and the space is no template's."
      : '';
    return {
      code: 'missing-metadata',
      missing,
      message: `BIDS requires ${missing.join(' and ')} of this ${item.name.suffix}.${hint}`,
    };
  }
  const checked = Object.entries(fields).filter(
    ([field]) => !CITING_FIELDS.includes(field) && (field !== 'Type' || item.name.suffix === 'mask'),
  );
  const message =
    checked.map(([field, value]) => fieldProblem(field, value)).find(Boolean) ??
    metadataConflict(item.name, fields) ??
    (header && headerConflict(item, header, fields));
  return message ? { code: 'invalid-metadata', message } : undefined;
}
