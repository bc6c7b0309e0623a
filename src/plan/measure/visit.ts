import { volumeCount } from '../../bids/proposed-file.js';
import { isAnatomical } from '../../bids/voxels/head.js';
import { sameGrid, type NiftiHeader } from '../../formats/nifti/header.js';
import { groupBy, sortedBy } from '../../support/collections.js';
import { sessionOf, type Item } from '../name/item.js';
import type { Survey } from '../read/survey.js';

/** An item whose header has been read. */
export interface Image {
  item: Item;
  header: NiftiHeader;
}

/** The images of each visit. */
export function visitsIn({ contents }: Survey): Image[][] {
  const images = [...contents].flatMap(([item, { header }]) => (header ? { item, header } : []));
  return [
    ...groupBy(
      sortedBy(images, ({ item }) => item.file.path),
      ({ item }) => sessionOf(item),
    ).values(),
  ];
}

/** Whether two images show the same places voxel for voxel, by their headers and their names. */
export const coincide = (a: Image, b: Image): boolean =>
  a.item.name.entities.space === b.item.name.entities.space && sameGrid(a.header, b.header);

/** The anatomical scans of a visit that lie under one of its images, whether or not it cites them. */
export function scansUnder<T extends Image>(image: Image, visit: readonly T[]): T[] {
  return visit.filter(
    (scan) => isAnatomical(scan.item.name) && volumeCount(scan.header) === 1 && coincide(scan, image),
  );
}

/** Such a scan's suffix is no evidence of how bright a tissue should be. */
export const hasAssumedContrast = ({ match, name }: Item): boolean => match.assumed?.scan === name.suffix;
