import { groupBy } from '../../support/collections.js';
import type { Item } from '../name/item.js';

const OF_ACQUISITION = ['sub', 'ses', 'task', 'acq', 'ce', 'trc', 'rec', 'dir', 'run', 'chunk'];

/** What the files of one acquisition have in common, whatever their echo, space or suffix. */
export function scanOf({ dataset, name: { datatype, entities } }: Item): string {
  return [dataset, datatype, ...OF_ACQUISITION.map((key) => entities[key])].join('/');
}

/** Results in anat/ and dwi/ are left out: they are many, and no check joins them. */
export function groupScans(items: Iterable<Item>): Map<string, Item[]> {
  const isJoined = ({ dataset, name }: Item): boolean =>
    !dataset || (name.datatype !== 'anat' && name.datatype !== 'dwi');
  return groupBy([...items].filter(isJoined), scanOf);
}
