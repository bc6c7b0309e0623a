import type { Problem } from '../findings/finding.js';
import type { Mapping } from '../mapping/types.js';
import type { Content } from './read/examine.js';
import { targetOf, type Item } from './name/items.js';
import { decideMetadata, type MetadataContext } from './describe/metadata.js';
import type { Accepted } from './place-item.js';
import { placeInSpace } from './place-in-space.js';
import { References } from './describe/references.js';
import type { Survey } from './read/survey.js';

function accept(item: Item, content: Content, context: MetadataContext): Accepted | Problem {
  const metadata = decideMetadata(item, content, context);
  if ('code' in metadata) return metadata;
  return {
    item,
    content,
    metadata,
    target: targetOf(item, metadata.retime ? '.nii.gz' : content.image?.extension),
  };
}

/** Decides which items can be valid BIDS. The rest are kept, each for a reason. */
export function acceptItems(
  items: readonly Item[],
  survey: Survey,
  { mapping, leftBehind }: { mapping: Mapping; leftBehind?: ReadonlySet<string> },
): Map<Item, Accepted | Problem> {
  const context = {
    facts: mapping.metadata,
    references: new References(items),
    contents: survey.contents,
    isPresent: ({ file }: Item) => 'size' in (survey.inspections.get(file.path) ?? {}),
  };
  const verdicts = new Map<Item, Accepted | Problem>(survey.unfit);
  for (const [item, found] of survey.contents) {
    const isWhole = !leftBehind?.has(found.data ?? '');
    const content = isWhole
      ? placeInSpace(item, found, context)
      : {
          code: 'missing-companion' as const,
          message: `It stands for ${found.data ?? ''}, which is not migrated.`,
        };
    verdicts.set(item, 'code' in content ? content : accept(item, content, context));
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
