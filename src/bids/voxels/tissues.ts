import { lookUp, sum } from '../../support/collections.js';
import { pointsWhere, pointVolume, quantilesOf, type Sketch } from './sketch.js';
import { LARGEST_BRAIN, SMALLEST_BRAIN } from './skull.js';

export type Tissue = 'CSF' | 'GM' | 'WM';

/** As the standard's table of labels has them. */
export const TISSUES = {
  GM: { name: 'Gray Matter', abbreviation: 'GM', mapping: 1 },
  WM: { name: 'White Matter', abbreviation: 'WM', mapping: 2 },
  CSF: { name: 'Cerebrospinal Fluid', abbreviation: 'CSF', mapping: 3 },
} as const;

const NAMES: [Tissue, RegExp][] = [
  ['GM', /^(c?gm|(cortical)?gr[ae]y(matter)?)$/],
  ['WM', /^(wm|white(matter)?)$/],
  ['CSF', /^(csf|cerebrospinalfluid)$/],
];

/** From dark to bright, once the brain is myelinated. */
const ORDERS: Record<string, readonly Tissue[]> = {
  T1w: ['CSF', 'GM', 'WM'],
  T2w: ['WM', 'GM', 'CSF'],
  FLAIR: ['CSF', 'WM', 'GM'],
};
export const CONTRASTS = Object.keys(ORDERS);

/** SPM has six classes. An image with more is an atlas. */
export const MOST_CLASSES = 6;

/** With fewer, a quartile is a matter of chance. */
const FEWEST_POINTS = 50;
/** Below it, a voxel is a mixture, and as bright as its neighbours. */
const PURE = 0.75;

export function tissueNamed(name: string | undefined): Tissue | undefined {
  const key = name?.toLowerCase().replace(/[^a-z\d]/g, '') ?? '';
  return NAMES.find(([, form]) => form.test(key))?.[0];
}

export interface TissueClass {
  /** What it is named, if it is. */
  tissue?: Tissue;
  points: number[];
}

export const pureTissue = (map: Sketch): number[] => pointsWhere(map, (value) => value >= PURE);

export const pointsOfLabel = (image: Sketch, label: number): number[] =>
  pointsWhere(image, (value) => Math.round(value) === label);

export interface Ranking<T> {
  /** The pairs that are the wrong way round: `bright` should be the darker of the two. */
  disordered: { bright: T; dark: T }[];
  /** There are several, and each is clearly brighter than the one before. */
  areApart: boolean;
  /** What each is by its brightness, if all three are there and clearly apart. */
  byBrightness: Map<T, Tissue> | undefined;
}

/** Compares the brightness of some classes with what the scan's contrast gives their tissues. */
export function rankTissues<T extends TissueClass>(
  classes: readonly T[],
  scan: Sketch,
  contrast: string,
): Ranking<T> {
  const order = lookUp(ORDERS, contrast) ?? [];
  const ranked = classes
    .filter(({ points }) => points.length >= FEWEST_POINTS)
    .map((each) => ({ each, at: quantilesOf(scan, each.points) }))
    .sort((a, b) => a.at(0.5) - b.at(0.5));
  type Ranked = (typeof ranked)[number];
  // Each median must lie beyond the other's quartile. A bias field widens both, and so only makes this silent.
  const isBelow = (dark: Ranked, bright: Ranked): boolean =>
    dark.at(0.75) < bright.at(0.5) && dark.at(0.5) < bright.at(0.25);
  const placeOf = ({ each: { tissue } }: Ranked): number => (tissue ? order.indexOf(tissue) : NaN);
  const areApart =
    ranked.length > 1 && ranked.every((each, at) => !ranked[at + 1] || isBelow(each, ranked[at + 1] ?? each));
  const disordered = ranked
    .toReversed()
    .flatMap((bright) =>
      ranked
        .filter((dark) => placeOf(dark) > placeOf(bright) && isBelow(dark, bright))
        .map((dark) => ({ bright: bright.each, dark: dark.each })),
    );
  const isComplete = areApart && ranked.length === order.length;
  return {
    disordered,
    areApart,
    byBrightness: isComplete ? new Map(ranked.map(({ each }, at) => [each, order[at] as Tissue])) : undefined,
  };
}

/** Of a brain's volume. Even a young brain has more fluid. */
const SMALLEST_TISSUE = 0.03;

/** The tissues of three labels that together are a brain, and that differ clearly in brightness. */
export function tissuesByBrightness(
  labels: readonly number[],
  image: Sketch,
  { scan, contrast }: { scan: Sketch; contrast: string },
): Map<number, Tissue> {
  const classes = labels.map((label) => ({ label, points: pointsOfLabel(image, label) }));
  const points = sum(classes, (each) => each.points.length);
  const volume = points * pointVolume(image);
  const isBrain =
    volume >= SMALLEST_BRAIN &&
    volume <= LARGEST_BRAIN &&
    classes.every((each) => each.points.length >= SMALLEST_TISSUE * points);
  const found = isBrain ? rankTissues(classes, scan, contrast).byBrightness : undefined;
  return new Map([...(found ?? [])].map(([{ label }, tissue]) => [label, tissue]));
}

/** A hard segmentation is made from the maps, so within a label its own map is by far the likeliest. */
const LEAST_MEAN = 0.6;
const MOST_RIVAL_MEAN = 0.3;

/** The tissue of each label that one map clearly covers. Two labels in one tissue are parts of it, and get no name. */
export function tissuesByOverlap(
  labels: readonly number[],
  image: Sketch,
  maps: ReadonlyMap<Tissue, Sketch>,
): Map<number, Tissue> {
  const found = labels.flatMap((label): [number, Tissue][] => {
    const points = pointsOfLabel(image, label);
    const [best, rival] = [...maps]
      .map(([tissue, { values }]) => ({
        tissue,
        mean: points.reduce((sum, at) => sum + (values[at] ?? 0), 0) / points.length,
      }))
      .sort((a, b) => b.mean - a.mean);
    if (
      !best ||
      points.length < FEWEST_POINTS ||
      best.mean < LEAST_MEAN ||
      best.mean > 1 ||
      (rival?.mean ?? 0) > MOST_RIVAL_MEAN
    )
      return [];
    // The label must also be most of the tissue, and no nucleus within it; nor may it hold another tissue.
    const shareOf = (map: Sketch): number => {
      const pure = pureTissue(map);
      return pure.filter((at) => Math.round(image.values[at] ?? 0) === label).length / (pure.length || 1);
    };
    const fits = [...maps].every(([tissue, map]) =>
      tissue === best.tissue ? shareOf(map) >= 0.9 : shareOf(map) < 0.25,
    );
    return fits ? [[label, best.tissue]] : [];
  });
  return new Map(
    found.filter(([label, tissue]) => !found.some(([other, same]) => other !== label && same === tissue)),
  );
}
