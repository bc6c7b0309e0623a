import { isOvershoot } from '../../bids/checks.js';
import { LONGEST_REPETITION, timesAgree } from '../../bids/fields/checks.js';
import { REQUIRED_DIMENSIONS, type Metadata } from '../../bids/metadata.js';
import {
  labelsIn,
  shortNumber,
  volumeCount,
  type ProposedImage,
  type VoxelSummary,
} from '../../bids/proposed-file.js';
import type { NiftiHeader } from '../../formats/nifti/header.js';
import type { Repair } from '../../formats/nifti/repair.js';
import { lookUp } from '../../support/collections.js';
import type { Item } from '../name/item.js';
import type { ItemContent } from '../read/examine.js';

/** An image as it will be written, and the repairs that make it so, each with its reason. */
export interface RepairedImage extends ProposedImage {
  repairs: Map<Repair, string>;
}

export const timeIn = (header: NiftiHeader): number => header.secondsPerVolume ?? header.timeStep;

export function plausibleTime({ secondsPerVolume }: NiftiHeader): number | undefined {
  return secondsPerVolume !== undefined && secondsPerVolume <= LONGEST_REPETITION
    ? secondsPerVolume
    : undefined;
}

/** A header gives way if it states no usable time, or if the lab confirms the other one. */
export function retimeFor(
  { name }: Item,
  header: NiftiHeader | undefined,
  { RepetitionTime: seconds }: Metadata,
  stated: Metadata,
): number | undefined {
  if (name.suffix !== 'bold' || !header || typeof seconds !== 'number' || timesAgree(timeIn(header), seconds))
    return undefined;
  const givesWay = plausibleTime(header) === undefined || stated.RepetitionTime === seconds;
  return seconds <= LONGEST_REPETITION && givesWay ? seconds : undefined;
}

function repairVoxels(suffix: string, voxels: VoxelSummary, repairs: RepairedImage['repairs']): VoxelSummary {
  const [labels, values = []] = [labelsIn(voxels), voxels.values];
  const inside = labels?.filter((label) => label !== 0) ?? [];
  const odd = values.find((value) => value !== 0 && value !== 1);
  if (
    suffix === 'mask' &&
    labels &&
    odd !== undefined &&
    inside.length <= 1 &&
    inside.every((label) => label > 0)
  ) {
    repairs.set('binarize', `the mask holds ${shortNumber(odd)}, and becomes 0 and 1`);
    return { ...voxels, values: labels.map(Math.sign) };
  }
  if (suffix === 'probseg' && isOvershoot(voxels)) {
    const range = `${voxels.min.toFixed(3)} to ${voxels.max.toFixed(3)}`;
    repairs.set(
      'clip',
      `its values run from ${range}, as interpolation leaves them, and are clipped to 0 and 1`,
    );
    return { ...voxels, min: Math.max(voxels.min, 0), max: Math.min(voxels.max, 1) };
  }
  const inexact = values.find((value) => !Number.isInteger(value));
  if (suffix !== 'dseg' || inexact === undefined || !labels?.every((label) => Math.abs(label) < 2 ** 31))
    return voxels;
  repairs.set('round', `labels such as ${inexact.toFixed(6)} are rounded`);
  return { ...voxels, values: labels };
}

/** Mends what takes no guess. Whether that is enough is for the gate to say. */
export function repairImage(
  { name }: Item,
  content: ItemContent,
  retime: number | undefined,
): RepairedImage | undefined {
  const { header, gzipped, conversion } = content;
  if (!header) return undefined;
  const repairs: RepairedImage['repairs'] = new Map();
  const isPadded =
    lookUp(REQUIRED_DIMENSIONS, name.suffix) === 3 && header.shape.length > 3 && volumeCount(header) === 1;
  if (isPadded)
    repairs.set('squeeze', `its one volume is declared as 3D, as BIDS requires of ${name.suffix}`);
  const voxels = content.voxels && repairVoxels(name.suffix, content.voxels, repairs);
  if (header.paired) repairs.set('join', 'the .hdr and .img become one file');
  else if (!gzipped && name.extension === '.nii.gz' && !conversion)
    repairs.set('compress', 'it is not compressed, and will be');
  // A converted file's header is new anyway.
  if (content.oldIdIn === 'gzip-name' && !conversion)
    repairs.set('compress', 'its gzip header, which holds a replaced ID, is made anew');
  if (content.oldIdIn === 'content' && !conversion)
    repairs.set('blank', 'the texts of its header, which hold a replaced ID, are left out');
  if (retime) repairs.set('retime', `its header gets the repetition time, ${retime} seconds`);
  return {
    shape: isPadded ? header.shape.slice(0, 3) : header.shape,
    time: retime ?? timeIn(header),
    voxels,
    repairs,
  };
}
