import { includesEntities } from '../../bids/entities.js';
import { volumeCount } from '../../bids/proposed-file.js';
import type { Sketch } from '../../bids/voxels/sketch.js';
import { tissueNamed, TISSUES, tissuesByOverlap, type Tissue } from '../../bids/voxels/tissues.js';
import { sameGrid } from '../../formats/nifti/header.js';
import { groupBy } from '../../support/collections.js';
import { baseName } from '../../support/paths.js';
import type { Item } from '../name/item.js';
import type { ItemContent } from './examine.js';
import type { Segmentation } from './label-names.js';
import type { Sketcher } from './sketches.js';
import type { Survey } from './survey.js';

/** SPM has six classes. An image with more is an atlas. */
const MOST_CLASSES = 6;

const isNameless = ({ labels }: Segmentation): boolean =>
  labels.size > 0 &&
  labels.size <= MOST_CLASSES &&
  [...labels.values()].every((label) => label === undefined);

/** The maps whose names differ from the image's only by a tissue, and that lie on its grid. */
function mapsBeside(image: Item, { contents }: Survey): [Item, ItemContent, Tissue][] {
  const { header } = contents.get(image) ?? {};
  return [...contents].flatMap(([item, content]): [Item, ItemContent, Tissue][] => {
    if (item.name.suffix !== 'probseg' || item.dataset !== image.dataset) return [];
    const { label, ...rest } = item.name.entities;
    const isNamesake =
      includesEntities(rest, image.name.entities) && includesEntities(image.name.entities, rest);
    const tissue = isNamesake && tissueNamed(label);
    return tissue && header && content.header && sameGrid(header, content.header)
      ? [[item, content, tissue]]
      : [];
  });
}

/** Names the labels of each tissue segmentation that has no table. Every image is read, for a name needs its own evidence. */
export async function nameByOverlap(survey: Survey, sketch: Sketcher): Promise<void> {
  for (const segmentation of [...survey.segmentations.values()].filter(isNameless)) {
    const { item, labels } = segmentation;
    const [content, maps] = [survey.contents.get(item), mapsBeside(item, survey)];
    if (
      !content?.header ||
      volumeCount(content.header) > 1 ||
      maps.length < 2 ||
      groupBy(maps, ([, , tissue]) => tissue).size < maps.length
    )
      continue;
    const [image, ...sketches] = await sketch([
      [item, content],
      ...maps.map(([map, own]) => [map, own] as const),
    ]);
    if (!image || sketches.includes(undefined)) continue;
    const found = tissuesByOverlap(
      [...labels.keys()],
      image,
      new Map(maps.map(([, , tissue], at) => [tissue, sketches[at] as Sketch])),
    );
    if (found.size === 0) continue;
    const named = [...found].map(([label, tissue]) => `${label} is ${tissue}`).join(', ');
    const message = `By their overlap with ${maps.map(([{ file }]) => baseName(file.path)).join(', ')}: ${named}.`;
    content.remarks = [...(content.remarks ?? []), { code: 'labels-from-overlap', message }];
    content.known = {
      ...content.known,
      LabelNaming: `By overlap with the probability maps beside it: ${named}.`,
    };
    survey.segmentations.set(item, {
      ...segmentation,
      labels: new Map([...labels, ...[...found].map(([label, tissue]) => [label, TISSUES[tissue]] as const)]),
      // No other image may borrow these names.
      scheme: item.file.path,
    });
  }
}
