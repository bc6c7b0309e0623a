import { isSegmentation } from '../../../bids/check-name.js';
import { isJsonObject } from '../../../bids/metadata.js';
import { byAxis, toWorld } from '../../../bids/voxels/sketch.js';
import { volumeMismatch } from '../../../bids/voxels/volumes.js';
import { sameGrid, type NiftiHeader } from '../../../formats/nifti/header.js';
import { formatCount } from '../../../support/words.js';
import type { Described } from '../../describe/describe.js';
import { headerOf, isOneVolume, oldName, shareGrid, sourcesOf, type Scene, type VoxelCheck } from './test.js';

/**
 * Whether two grids are the same voxels with the axes in another order, as a reorientation leaves them. One that is
 * only reversed cannot be told from a mirrored header.
 */
function isReordered(a: NiftiHeader, b: NiftiHeader): boolean {
  const cornersOf = ({ shape, affine = [] }: NiftiHeader): number[][] =>
    Array.from({ length: 8 }, (_, corner) =>
      toWorld(
        { affine },
        byAxis((axis) => ((corner >> axis) & 1) * ((shape[axis] ?? 1) - 1)),
      ),
    );
  const others = cornersOf(b);
  const places = cornersOf(a).map((own) =>
    others.findIndex((other) => other.every((value, axis) => Math.abs(value - (own[axis] ?? 0)) < 0.1)),
  );
  const lengths = ({ shape }: NiftiHeader): string => shape.slice(0, 3).toSorted().join();
  return (
    !places.includes(-1) &&
    lengths(a) === lengths(b) &&
    places.some((place, corner) => (place ^ (places[0] ?? 0)) !== corner)
  );
}

/** The scan that a segmentation was made from, unless some image of its session shows that it was moved or cropped first. */
function unmetSource(file: Described, scene: Scene): Described | undefined {
  const { name } = file.item;
  const isAlike = ({ item }: Described): boolean =>
    item.name.entities.space === name.entities.space && item.name.entities.res === name.entities.res;
  const isScan = (other: Described): boolean =>
    !isSegmentation(other.item.name.suffix) && headerOf(other) !== undefined;
  const sources = isSegmentation(name.suffix) ? sourcesOf(file, scene).filter(headerOf) : [];
  if (!sources.every(isAlike) || sources.some((source) => shareGrid(source, file))) return undefined;
  const source = sources.find(isScan);
  return source &&
    !scene.files.some(
      (other) => isScan(other) && isAlike(other) && other.item.dataset !== '' && shareGrid(other, file),
    )
    ? source
    : undefined;
}

const grid: VoxelCheck = {
  code: 'grid-mismatch',
  testOf(file, scene) {
    const own = headerOf(file);
    const source = own && !file.reference ? unmetSource(file, scene) : undefined;
    const { name, header } =
      file.reference ?? (source ? { name: oldName(source), header: headerOf(source) } : {});
    if (!own || !header || sameGrid(own, header) || isReordered(own, header)) return undefined;
    const [size = '', other = ''] = [own, header].map(({ shape }) => shape.slice(0, 3).join('×'));
    const difference =
      size === other
        ? 'Its voxels lie elsewhere than those of'
        : `It is ${size} voxels, unlike the ${other} of`;
    return {
      judge: () => ({
        evidence: `${difference} its ${source ? 'source' : 'SpatialReference'}, ${name ?? ''}.`,
      }),
    };
  },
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
  const [index, volume] = [header.indexOf('index'), header.findIndex(isVolume)];
  if (index < 0 || volume < 0) return undefined;
  return new Map(
    rows
      .map((row) => [Number(row[index]), Number(row[volume])] as const)
      .filter((pair) => pair.every(Number.isFinite)),
  );
}

const volumes: VoxelCheck = {
  code: 'volumes-differ',
  isOfOneFile: true,
  testOf(file, scene) {
    const stated = file.candidate.content.table && statedVolumes(file);
    if (!stated) return undefined;
    const isImage = (other: Described): boolean =>
      other.item.name.suffix === 'dseg' && headerOf(other)?.affine !== undefined;
    const isNamesake = ({ item }: Described): boolean =>
      item.dataset === file.item.dataset &&
      JSON.stringify(Object.entries(item.name.entities).sort()) ===
        JSON.stringify(Object.entries(file.item.name.entities).sort());
    const cited = sourcesOf(file, scene).filter(isImage);
    const [image, rival] =
      cited.length > 0 ? cited : scene.files.filter((other) => isImage(other) && isNamesake(other));
    const voxels = image && !rival && isOneVolume(image) && image.candidate.content.voxels;
    return (
      voxels && {
        judge() {
          const found = volumeMismatch(stated, voxels);
          if (!found) return undefined;
          const [said = '', counted = ''] = [found.stated, found.counted].map((volume) =>
            formatCount(Number(Math.round(volume).toPrecision(3))),
          );
          const what = found.label === undefined ? 'its labels' : `label ${found.label}`;
          return {
            evidence: `${oldName(file)} gives ${what} about ${said} mm³, but the voxels have about ${counted}.`,
            about: [image],
          };
        },
      }
    );
  },
};

export const SOURCE_CHECKS = [grid, volumes];
