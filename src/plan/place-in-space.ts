import type { Problem } from '../findings/finding.js';
import { isAnatomical } from '../formats/convert.js';
import { scannerTransform } from '../formats/freesurfer/surface.js';
import { newNifti, type Grid } from '../formats/nifti/write.js';
import { gridDifference } from '../formats/octree-mask.js';
import { baseName } from '../support/paths.js';
import type { Content } from './read/examine.js';
import type { Item } from './name/items.js';
import type { MetadataContext } from './describe/metadata.js';

function gridFor(
  item: Item,
  { references, contents }: MetadataContext,
): (Grid & { name: string }) | undefined {
  const [reference] = references.resolve(item.rule.action.grid, item).found;
  const { shape, affine } = (reference && contents.get(reference)?.image?.header) ?? {};
  return reference && shape && affine && { shape, affine, name: baseName(reference.file.path) };
}

/** Completes the conversion of a file that takes its place in space from the image that the rule's `grid` names. */
export function placeInSpace(item: Item, content: Content, context: MetadataContext): Content | Problem {
  const { conversion, placement, octree } = content;
  const isSurface = conversion?.from === 'surface' && placement !== 'as-is' && isAnatomical(item.name.suffix);
  if (!octree && !isSurface) return content;
  const grid = gridFor(item, context);
  const volume = typeof placement === 'object' ? placement : grid;
  if (!volume)
    return {
      code: 'missing-companion',
      message: 'It does not state its place in space, and no one readable image beside it does.',
    };
  if (isSurface) return { ...content, conversion: { ...conversion, transform: scannerTransform(volume) } };
  const difference = octree && gridDifference(octree, volume);
  if (difference)
    return {
      code: 'wrong-content',
      message: `${difference} ${grid?.name ?? ''}, so its place in space is not known.`,
    };
  const { header } = newNifti({ shape: volume.shape.slice(0, 3), affine: volume.affine }, 'uint8', () => []);
  return {
    ...content,
    conversion: { from: 'octree', affine: volume.affine },
    image: { header, extension: '.nii.gz', repairs: new Map(), labels: undefined },
  };
}
