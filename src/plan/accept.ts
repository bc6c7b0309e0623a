import type { Problem } from '../findings/finding.js';
import type { Mapping } from '../mapping/types.js';
import { targetOf, type Item } from './items.js';
import { decideMetadata } from './metadata.js';
import type { Accepted } from './place-item.js';
import { References } from './references.js';
import type { Survey } from './survey.js';

/** Decides which items can be valid BIDS. The rest are kept, each for a reason. */
export function acceptItems(
  items: readonly Item[],
  survey: Survey,
  mapping: Mapping,
): Map<Item, Accepted | Problem> {
  const context = {
    facts: mapping.metadata,
    references: new References(items),
    contents: survey.contents,
    isPresent: ({ file }: Item) => 'size' in (survey.inspections.get(file.path) ?? {}),
  };
  const verdicts = new Map<Item, Accepted | Problem>(survey.unfit);
  for (const [item, content] of survey.contents) {
    const metadata = decideMetadata(item, content, context);
    verdicts.set(item, 'code' in metadata ? metadata : { item, content, metadata });
  }
  const withSuffix = (suffix: string): Item[] =>
    [...verdicts].flatMap(([item, verdict]) =>
      item.name.suffix === suffix && 'item' in verdict ? [item] : [],
    );
  const magnitudes = new Set(
    withSuffix('magnitude').map((item) => targetOf(item, '').replace(/magnitude$/, 'fieldmap')),
  );
  for (const item of withSuffix('fieldmap')) {
    if (!magnitudes.has(targetOf(item, '')))
      verdicts.set(item, { code: 'missing-companion', message: 'A fieldmap needs its magnitude image.' });
  }
  return verdicts;
}
