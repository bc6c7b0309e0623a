import type { Region } from './sketch.js';

export type Side = 'left' | 'right';

export interface Sided {
  side: Side;
  /** The name without its side, which its twin has too. */
  rest: string;
}

/** A word of a name, where it is parted by punctuation or by a capital: LeftWM, ctx-lh-insula, Precentral_L. */
const WORDS = /\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+|\d+/gu;

const known = new Map<string, Sided | undefined>();

/** Every session has the same names. */
export function sideOf(name: string): Sided | undefined {
  if (!known.has(name)) known.set(name, readSide(name));
  return known.get(name);
}

function readSide(name: string): Sided | undefined {
  const words = (name.match(WORDS) ?? []).map((word) => word.toLowerCase());
  const long = words.findIndex((word) => /^(left|right|[lr]h)$/.test(word));
  // In the middle of a name, a lone L may be "lateral".
  const at = long >= 0 ? long : [words.length - 1, 0].find((end) => /^[lr]$/.test(words[end] ?? ''));
  if (at === undefined) return undefined;
  return { side: words[at]?.startsWith('l') ? 'left' : 'right', rest: words.with(at, '').join(' ') };
}

/** A label's name, with its side where a table has that in a column of its own. */
export function sidedName({
  name = '',
  more = {},
}: { name?: string; more?: Record<string, string> } = {}): string {
  const [, side] = Object.entries(more).find(([column]) => /^(hemi(sphere)?|side)$/i.test(column)) ?? [];
  return side === undefined || sideOf(name) ? name : `${name} (${side})`;
}

/** With fewer, one stray voxel moves the centre. */
const FEWEST_POINTS = 3;

/**
 * Whether the region named left lies to the left of its twin. The origin need not be on the midline, so only the
 * two are compared. Gives nothing where they lie too close, or more behind or above each other than side by side.
 */
export function liesLeftOf(left: Region | undefined, right: Region | undefined): boolean | undefined {
  if (!left || !right || Math.min(left.points, right.points) < FEWEST_POINTS) return undefined;
  const [x = 0, ...others] = right.centre.map((value, axis) => value - (left.centre[axis] ?? 0));
  const spacing = Math.cbrt(left.volume / left.points);
  // A head may lie turned, but not by 45 degrees.
  return Math.abs(x) > Math.max(Math.hypot(...others), spacing) ? x > 0 : undefined;
}

export interface Pair {
  left: { label: number; name: string };
  right: { label: number; name: string };
}

/** The pairs of a segmentation that lie the wrong way round, and how many could be judged. */
export function crossedPairs(
  regions: readonly Region[],
  nameOf: (label: number) => string,
): { crossed: Pair[]; judged: number } {
  const pairs = new Map<string, Record<Side, { name: string; region: Region }[]>>();
  for (const region of regions) {
    const name = nameOf(region.label);
    const sided = sideOf(name);
    if (!sided) continue;
    if (!pairs.has(sided.rest)) pairs.set(sided.rest, { left: [], right: [] });
    pairs.get(sided.rest)?.[sided.side].push({ name, region });
  }
  const verdicts = [...pairs.values()].flatMap(({ left: [left, moreLeft], right: [right, moreRight] }) => {
    const isRight = (moreLeft ?? moreRight) ? undefined : liesLeftOf(left?.region, right?.region);
    if (isRight === undefined || !left || !right) return [];
    const pair = {
      left: { label: left.region.label, name: left.name },
      right: { label: right.region.label, name: right.name },
    };
    return { isRight, pair };
  });
  const crossed = verdicts.flatMap(({ isRight, pair }) => (isRight ? [] : pair));
  return { crossed: crossed.sort((a, b) => a.left.label - b.left.label), judged: verdicts.length };
}
