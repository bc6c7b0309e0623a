import type { VoxelSummary } from '../proposed-file.js';

export interface Mismatch {
  /** Absent where the labels differ in sum. */
  label?: number;
  stated: number;
  counted: number;
}

/** A count of this many points is within about 5% of the voxels'. */
const FEWEST_POINTS = 400;
/** FreeSurfer's volumes allow for partial voxels, which moves one structure by up to 15%, and their sum by less. */
const [SUM_TOLERANCE, LABEL_TOLERANCE] = [0.12, 0.25];

/** Where a table's volumes, in mm³ by label, are not those of the image. */
export function volumeMismatch(
  stated: ReadonlyMap<number, number>,
  { regions = [], values = [] }: Pick<VoxelSummary, 'regions' | 'values'>,
): Mismatch | undefined {
  const [first] = regions;
  if (!first) return undefined;
  const least = (FEWEST_POINTS * first.volume) / first.points;
  const counted = new Map(regions.map(({ label, volume }) => [label, volume]));
  const [present, thick] = [
    new Set(values.map(Math.round)),
    new Set(regions.flatMap(({ label, isThin }) => (isThin ? [] : label))),
  ];
  const labels = [...stated].flatMap(([label, volume]) =>
    label === 0 || (present.has(label) && !thick.has(label))
      ? []
      : { label, stated: volume, counted: counted.get(label) ?? 0 },
  );
  const total = (key: 'stated' | 'counted'): number => labels.reduce((sum, each) => sum + each[key], 0);
  const differs = (each: Mismatch, tolerance: number): boolean => {
    const larger = Math.max(each.stated, each.counted);
    return larger >= least && Math.abs(each.stated - each.counted) > tolerance * larger;
  };
  const sum = { stated: total('stated'), counted: total('counted') };
  return differs(sum, SUM_TOLERANCE) ? sum : labels.find((each) => differs(each, LABEL_TOLERANCE));
}
