import { volumeCount } from '../../../bids/proposed-file.js';
import type { Region, Sketch } from '../../../bids/voxels/sketch.js';
import { sameGrid } from '../../../formats/nifti/header.js';
import { baseName } from '../../../support/paths.js';
import type { Described } from '../../describe/describe.js';
import { scansUnder, type Image } from '../../measure/visit.js';
import type { Item } from '../../name/item.js';
import type { Segmentation } from '../../read/label-names.js';
import type { Doubt } from '../doubt.js';

/** The described files of one visit. */
export interface Visit {
  files: readonly Described[];
  images: readonly (Image & { file: Described })[];
  describedOf: (item: Item) => Described | undefined;
  segmentationOf: (file: Described) => Segmentation | undefined;
}

/** A doubt, and the file that it is about, if not the one that was tested. */
export type Raised = Doubt & { about?: Described };

/** `judge` can have a sketch of each file that the test `needs`. */
export interface Test {
  needs?: readonly Described[];
  judge: (sketchOf: (file: Described) => Sketch) => Raised | Raised[] | false | undefined;
}

/** Goes by what a name and a sidecar claim, and gives nothing for a file that makes no such claim. */
export type VisitCheck = (file: Described, visit: Visit) => Test | false | undefined;

export const headerOf = ({ candidate }: Described): Described['candidate']['content']['header'] =>
  candidate.content.header;
export const regionsIn = ({ candidate }: Described): Region[] | undefined =>
  candidate.content.voxels?.regions;
export const fieldOf = ({ candidate }: Described, field: string): unknown =>
  candidate.metadata.context.sidecar[field];
export const oldName = ({ item }: Described): string => baseName(item.file.path);

export function sourcesOf({ candidate }: Described, { describedOf }: Visit): Described[] {
  return (candidate.metadata.cites.get('Sources') ?? []).flatMap((item) => describedOf(item) ?? []);
}

export function shareGrid(a: Described, b: Described): boolean {
  const own = headerOf(a);
  const other = headerOf(b);
  return own !== undefined && other !== undefined && sameGrid(own, other);
}

export function scansBeneath(file: Described, { images }: Visit): Described[] {
  const header = headerOf(file);
  return header ? scansUnder({ item: file.item, header }, images).map((scan) => scan.file) : [];
}

export function isOneVolume(file: Described): boolean {
  return volumeCount(headerOf(file) ?? { shape: [] }) === 1;
}
