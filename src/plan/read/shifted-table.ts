import { namesNothing, type LabelTable } from '../../formats/tables/labels/label-table.js';

/**
 * Where a table counts from another number than the image does: the names of the image's labels, once that is put right.
 * A table that merely lacks a label, or lists more than the image holds, is not shifted.
 */
export function shiftedNames(table: LabelTable, values: readonly number[]): Map<number, string> | undefined {
  const labels = values.filter((label) => label !== 0);
  if (labels.every((label) => table.has(label))) return undefined;
  const regions = new Map([...table].filter(([index, { name }]) => index !== 0 || !namesNothing(name)));
  const fits = (shift: number): boolean => labels.every((label) => regions.has(label - shift));
  // A table that starts with a region at 0 shows it by itself. Any other must match label for label.
  const isExact = labels.length > 1 && labels.length === regions.size;
  const shift = [1, -1].find((each) => fits(each) && (isExact || (each === 1 && regions.has(0))));
  if (shift === undefined) return undefined;
  return new Map(labels.map((label) => [label, regions.get(label - shift)?.name ?? '']));
}
