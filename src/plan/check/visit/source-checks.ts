import { isSegmentation } from '../../../bids/check-name.js';
import { isJsonObject } from '../../../bids/metadata.js';
import { gridDifference, type GridDifference } from '../../../bids/voxels/grids.js';
import { volumeMismatch } from '../../../bids/voxels/volumes.js';
import { affineInMillimetres, sameGrid, type NiftiHeader } from '../../../formats/nifti/header.js';
import { formatCount } from '../../../support/words.js';
import type { Described } from '../../describe/describe.js';
import { labelsLine } from '../mapping-lines.js';
import { headerOf, isOneVolume, oldName, shareGrid, sourcesOf, type Visit, type VisitCheck } from './test.js';

/** The scan that a segmentation was made from, unless some image of its session shows that it was moved or cropped first. */
function unmetSource(file: Described, visit: Visit): Described | undefined {
  const { name } = file.item;
  const isAlike = ({ item }: Described): boolean =>
    item.name.entities.space === name.entities.space && item.name.entities.res === name.entities.res;
  const isScan = (other: Described): boolean =>
    !isSegmentation(other.item.name.suffix) && headerOf(other) !== undefined;
  const sources = isSegmentation(name.suffix) ? sourcesOf(file, visit).filter(headerOf) : [];
  if (!sources.every(isAlike) || sources.some((source) => shareGrid(source, file))) return undefined;
  const source = sources.find(isScan);
  return source &&
    !visit.files.some(
      (other) => isScan(other) && isAlike(other) && other.item.dataset !== '' && shareGrid(other, file),
    )
    ? source
    : undefined;
}

const sizeOf = ({ shape }: NiftiHeader): string => shape.slice(0, 3).join('×');

function differenceOf(own: NiftiHeader, other: NiftiHeader): GridDifference {
  const ours = affineInMillimetres(own);
  const theirs = affineInMillimetres(other);
  if (!ours || !theirs) return 'resampled';
  return gridDifference({ shape: own.shape, affine: ours }, { shape: other.shape, affine: theirs });
}

const grid: VisitCheck = (file, visit) => {
  const own = headerOf(file);
  const source = own && !file.reference ? unmetSource(file, visit) : undefined;
  const { name = '', header } =
    file.reference ?? (source ? { name: oldName(source), header: headerOf(source) } : {});
  if (!own || !header || sameGrid(own, header)) return undefined;
  const difference = differenceOf(own, header);
  if (difference === 'reordered') return undefined;
  const cited = `its ${source ? 'source' : 'SpatialReference'}, ${name}`;
  if (difference === 'resampled') {
    const unlike =
      sizeOf(own) === sizeOf(header)
        ? 'Its voxels lie elsewhere than those of'
        : `It is ${sizeOf(own)} voxels, unlike the ${sizeOf(header)} of`;
    return { judge: () => ({ code: 'other-grid', evidence: `${unlike} ${cited}.` }) };
  }
  const how = difference === 'mirrored' ? 'is the mirror image of that of' : 'puts it in another place than';
  return {
    judge: () => ({
      code: 'grid-mismatch',
      evidence: `Its header ${how} ${cited}.`,
      weakening: { drop: ['Sources', 'SpatialReference'], outcome: 'It does not cite that image.' },
    }),
  };
};

/** A longer line would be no help. */
const MOST_CORRECTED = 12;

const shiftedTable: VisitCheck = (file, { segmentationOf }) => {
  const { shifted, labels } = segmentationOf(file) ?? {};
  if (!shifted || !labels) return undefined;
  const unnamed = [...shifted.keys()].find((label) => !labels.get(label));
  if (unnamed === undefined) return undefined;
  return {
    judge: () => ({
      code: 'labels-shifted',
      evidence: `Its table has no label ${unnamed}, and would name every label if it were shifted by one.`,
      correction: (reach) =>
        shifted.size <= MOST_CORRECTED ? labelsLine(file.item, [...shifted], reach) : undefined,
    }),
  };
};

/** The volumes in a table, in mm³ by label. */
function statedVolumes({ candidate: { content, metadata } }: Described): Map<number, number> | undefined {
  const { header = [], rows = [] } = content.table?.tsv ?? {};
  const isVolume = (column: string): boolean => {
    const about = metadata.context.sidecar[column];
    return (
      /^vol(ume)?[-_]?mm3$/i.test(column) ||
      (/^vol/i.test(column) &&
        isJsonObject(about) &&
        ['mm^3', 'mm3', 'mm³'].some((unit) => about.Units === unit))
    );
  };
  const index = header.indexOf('index');
  const volume = header.findIndex(isVolume);
  if (index < 0 || volume < 0) return undefined;
  return new Map(
    rows
      .map((row) => [Number(row[index]), Number(row[volume])] as const)
      .filter((pair) => pair.every(Number.isFinite)),
  );
}

const roughly = (volume: number): string => formatCount(Number(Math.round(volume).toPrecision(3)));

const volumes: VisitCheck = (file, visit) => {
  const stated = file.candidate.content.table && statedVolumes(file);
  if (!stated) return undefined;
  const isImage = (other: Described): boolean =>
    other.item.name.suffix === 'dseg' && headerOf(other)?.affine !== undefined;
  const isNamesake = ({ item }: Described): boolean =>
    item.dataset === file.item.dataset &&
    JSON.stringify(Object.entries(item.name.entities).sort()) ===
      JSON.stringify(Object.entries(file.item.name.entities).sort());
  const cited = sourcesOf(file, visit).filter(isImage);
  const [image, rival] =
    cited.length > 0 ? cited : visit.files.filter((other) => isImage(other) && isNamesake(other));
  const voxels = image && !rival && isOneVolume(image) && image.candidate.content.voxels;
  return (
    voxels && {
      judge() {
        const found = volumeMismatch(stated, voxels);
        if (!found) return undefined;
        const said = roughly(found.stated);
        const counted = roughly(found.counted);
        const what = found.label === undefined ? 'its labels' : `label ${found.label}`;
        return {
          code: 'volumes-differ',
          evidence: `It gives ${what} about ${said} mm³, but the voxels of ${oldName(image)} have about ${counted}.`,
          sharedWith: [image.item],
          isOfOneFile: true,
        };
      },
    }
  );
};

export const SOURCE_CHECKS = [grid, shiftedTable, volumes];
