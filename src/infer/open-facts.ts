import path from 'node:path';
import { isNaming } from '../mapping/lineage.js';
import type { Mapping, RuleMatch } from '../mapping/types.js';
import { groupBy, lookUp } from '../support/collections.js';

/** Something that a package's rules assume, and only the lab can know. */
export interface OpenFact {
  /** The built-in mapping, as the lab includes it. */
  include: string;
  capture: string;
  question: string;
  assumed: string;
  example: string;
  files: number;
}

export function openFacts(
  files: readonly { path: string }[],
  matches: readonly (RuleMatch | undefined)[],
  { asks, inputs }: Mapping,
): OpenFact[] {
  const all = matches.flatMap((match, at) => {
    if (!match || !isNaming(match.rule)) return [];
    return Object.entries(match.assumed ?? {}).flatMap(([capture, assumed]) => {
      let origin = match;
      while (origin.input?.match?.assumed?.[capture] !== undefined) origin = origin.input.match;
      const [question, builtIn] = [
        lookUp(asks, capture),
        inputs.find(({ file }) => file === origin.rule.file)?.builtIn,
      ];
      if (!question || !builtIn || !origin.rule.isPackage) return [];
      // A built-in mapping's files lie in a folder of its name.
      const include = path.basename(builtIn.split('/')[0] ?? '', '.yaml');
      return { include, capture, question, assumed, example: files[at]?.path ?? '' };
    });
  });
  return (
    [...groupBy(all, ({ include, capture }) => `${include} ${capture}`).values()]
      // One answer cannot stand for what the files have taken from their own names.
      .filter((same) => same.every(({ assumed }) => assumed === same[0].assumed))
      .map((same) => ({ ...same[0], files: same.length }))
  );
}
