import { includesEntities } from '../../bids/entities.js';
import { volumeCount } from '../../bids/proposed-file.js';
import type { Sketch } from '../../bids/voxels/sketch.js';
import {
  CONTRASTS,
  MOST_CLASSES,
  tissueNamed,
  TISSUES,
  tissuesByBrightness,
  tissuesByOverlap,
  type Tissue,
} from '../../bids/voxels/tissues.js';
import { sameGrid } from '../../formats/nifti/header.js';
import { baseName } from '../../support/paths.js';
import type { Item } from '../name/item.js';
import type { Segmentation } from '../read/label-names.js';
import type { Survey } from '../read/survey.js';
import { hasAssumedContrast, scansUnder, visitsIn, type Image } from './visit.js';

/** A segmentation whose labels are to be measured, and the images of its visit. */
interface Unnamed extends Image {
  labels: number[];
  sketch: Sketch;
  visit: readonly Image[];
}

interface Measurement {
  tissues: Map<number, Tissue>;
  /** The method, for the sidecar, and the files that it rests on. */
  method: string;
  witnesses: Item[];
}

function lacksNames({ labels, isAssumed }: Segmentation): boolean {
  const isNameless = [...labels.values()].every((label) => label === undefined);
  return labels.size > 0 && labels.size <= MOST_CLASSES && (isNameless || isAssumed === true);
}

/** By the maps whose names differ from the image's only by a tissue, and that lie on its grid. */
function byOverlap(
  { item: image, header, labels, sketch, visit }: Unnamed,
  { sketches }: Survey,
): Measurement | undefined {
  const maps = visit.flatMap(({ item, header: own }) => {
    if (item.name.suffix !== 'probseg' || item.dataset !== image.dataset) return [];
    const { label, ...rest } = item.name.entities;
    const isNamesake =
      includesEntities(rest, image.name.entities) && includesEntities(image.name.entities, rest);
    const tissue = isNamesake && tissueNamed(label);
    const map = sketches.get(item);
    return tissue && map && sameGrid(header, own) ? { item, tissue, map } : [];
  });
  const byTissue = new Map(maps.map(({ tissue, map }) => [tissue, map]));
  if (maps.length < 2 || byTissue.size < maps.length) return undefined;
  const tissues = tissuesByOverlap(labels, sketch, byTissue);
  const witnesses = maps.map(({ item }) => item);
  return tissues.size > 0
    ? { tissues, witnesses, method: 'overlap with the probability maps beside it' }
    : undefined;
}

/** By the scans under it, if all that can tell agree. */
function byBrightness(unnamed: Unnamed, { sketches }: Survey): Measurement | undefined {
  const { labels, sketch, visit } = unnamed;
  if (labels.length !== Object.keys(TISSUES).length) return undefined;
  const measurements = scansUnder(unnamed, visit).flatMap(({ item }) => {
    const scan = sketches.get(item);
    const contrast = item.name.suffix;
    if (!scan || !CONTRASTS.includes(contrast) || hasAssumedContrast(item)) return [];
    const tissues = tissuesByBrightness(labels, sketch, { scan, contrast });
    return tissues.size > 0 ? { tissues, witnesses: [item], method: `brightness in the ${contrast}` } : [];
  });
  const [first] = measurements;
  const agrees = ({ tissues }: Measurement): boolean =>
    labels.every((label) => tissues.get(label) === first?.tissues.get(label));
  return measurements.every(agrees) ? first : undefined;
}

/** The maps may themselves be misnamed, so where the scan disagrees with them, it decides. */
function surerOf(byMaps: Measurement | undefined, byScan: Measurement | undefined): Measurement | undefined {
  const agree = [...(byMaps?.tissues ?? [])].every(
    ([label, tissue]) => byScan?.tissues.get(label) === tissue,
  );
  return byScan && !agree ? byScan : (byMaps ?? byScan);
}

function record(
  segmentation: Segmentation,
  { tissues, method, witnesses }: Measurement,
  survey: Survey,
): void {
  const { item, labels, isAssumed } = segmentation;
  const bearsOut =
    isAssumed && [...tissues].every(([label, tissue]) => tissueNamed(labels.get(label)?.name) === tissue);
  if (bearsOut) {
    survey.segmentations.set(item, { ...segmentation, isAssumed: tissues.size < labels.size });
    return;
  }
  survey.segmentations.set(item, {
    ...segmentation,
    labels: new Map(
      [...labels.keys()].map((label) => {
        const tissue = tissues.get(label);
        return [label, tissue && TISSUES[tissue]];
      }),
    ),
    isAssumed: false,
    // No other image may borrow these names.
    scheme: item.file.path,
  });
  const content = survey.contents.get(item);
  if (!content) return;
  const named = [...tissues]
    .sort(([a], [b]) => a - b)
    .map(([label, tissue]) => `${label} is ${tissue}`)
    .join(', ');
  const files = witnesses.map(({ file }) => baseName(file.path)).join(', ');
  content.remarks = [
    ...(content.remarks ?? []),
    { code: 'labels-from-overlap', message: `By ${method} (${files}): ${named}.` },
  ];
  content.known = { ...content.known, LabelNaming: `By ${method}: ${named}.` };
}

/** Names the labels of each tissue segmentation that has no table. Each name rests on the image's own evidence. */
export function measureTissueNames(survey: Survey): void {
  if (![...survey.segmentations.values()].some(lacksNames)) return;
  for (const visit of visitsIn(survey)) {
    for (const image of visit) {
      const segmentation = survey.segmentations.get(image.item);
      const sketch = survey.sketches.get(image.item);
      if (!segmentation || !sketch || !lacksNames(segmentation) || volumeCount(image.header) > 1) continue;
      const unnamed = { ...image, labels: [...segmentation.labels.keys()], sketch, visit };
      const measurement = surerOf(byOverlap(unnamed, survey), byBrightness(unnamed, survey));
      if (measurement) record(segmentation, measurement, survey);
    }
  }
}
