import { pointVolume, quantilesOf, type Sketch } from './sketch.js';
import { pureTissue, type Tissue } from './tissues.js';

/** In mm³. Anything smaller may be a part of the tissue, which need not enclose another. */
const SMALLEST_WHOLE_TISSUE = 0.25e6;

/** The points that the map leaves out, between the first and the last that it has in their row. */
function enclosedBy({ shape: [width], values }: Sketch): number[] {
  const enclosed: number[] = [];
  for (let start = 0; start < values.length; start += width) {
    const row = values.subarray(start, start + width);
    const last = row.findLastIndex((value) => value >= 0.5);
    for (let at = row.findIndex((value) => value >= 0.5) + 1; at < last; at++)
      if ((row[at] ?? 0) < 0.25) enclosed.push(start + at);
  }
  return enclosed;
}

/**
 * Which of gray and white matter a map is, without another to compare it with. In a T1w, gray matter encloses much that
 * is brighter, and white matter nearly nothing.
 */
export function loneTissue(map: Sketch, t1w: Sketch): Tissue | undefined {
  const points = pureTissue(map);
  const enclosed = enclosedBy(map);
  if (points.length * pointVolume(map) < SMALLEST_WHOLE_TISSUE || enclosed.length < points.length / 10)
    return undefined;
  const own = quantilesOf(t1w, points);
  const others = quantilesOf(t1w, enclosed);
  if (others(0.9) < own(0.5)) return 'WM';
  return others(0.6) > own(0.75) ? 'GM' : undefined;
}
