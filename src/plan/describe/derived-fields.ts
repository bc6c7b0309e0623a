import { isSegmentation } from '../../bids/check-name.js';
import { LONGEST_REPETITION } from '../../bids/fields/checks.js';
import { ACQUISITION_FIELDS, type Json, type Metadata } from '../../bids/metadata.js';
import { maskType } from '../../bids/standard.js';
import { isNaming } from '../../mapping/lineage.js';
import type { Mapping, RuleMatch } from '../../mapping/types.js';
import { unique } from '../../support/collections.js';
import { inheritedFields } from '../match/inheritance.js';
import type { IdLabels } from '../name/id-labels.js';
import { statedFields, variableOf, type Item } from '../name/item.js';
import type { ItemContent } from '../read/examine.js';
import { plausibleTime } from './image.js';
import type { References } from './references.js';
import { scanOf } from './scans.js';

export interface MetadataContext {
  facts: Mapping['metadata'];
  ids: IdLabels;
  references: References;
  /** The content of every item that could be read. */
  contents: ReadonlyMap<Item, ItemContent>;
  /** Those items by `scanOf`. */
  scans: ReadonlyMap<string, Item[]>;
  /** The datasets that have PET scans. */
  withPet?: ReadonlySet<string> | undefined;
  isPresent: (item: Item) => boolean;
}

export function inherited(
  item: Item,
  field: string,
  { references, contents, facts }: MetadataContext,
): Json | undefined {
  const sources = references
    .lineage(item)
    .slice(1)
    .filter(({ name }) => name.suffix === item.name.suffix);
  return sources
    .map((source) => {
      const { sidecar, header } = contents.get(source) ?? {};
      const isTime = field === 'RepetitionTime' && item.rule.input;
      return (
        sidecar?.fields[field] ??
        (isTime ? (statedFields(source, facts)[field] ?? (header && plausibleTime(header))) : undefined)
      );
    })
    .find((value) => value !== undefined);
}

/** The repetition time of the series that this one was made from, volume for volume. */
export function timeOfSource(item: Item, context: MetadataContext): number | undefined {
  const lengthOf = (each: Item): number | undefined => context.contents.get(each)?.header?.shape[3];
  const [, ...sources] = context.references.lineage(item).filter(({ name }) => name.suffix === 'bold');
  const isAsLong =
    lengthOf(item) !== undefined && sources.every((source) => lengthOf(source) === lengthOf(item));
  const seconds = isAsLong ? inherited(item, 'RepetitionTime', context) : undefined;
  return typeof seconds === 'number' && seconds <= LONGEST_REPETITION ? seconds : undefined;
}

/** A scan has its skull until a step removes it. */
function wasStripped(match: RuleMatch | undefined): Json {
  const stated = match && isNaming(match.rule) ? match.rule.action.sidecar.SkullStripped : undefined;
  if (stated?.kind === 'literal' || stated?.kind === 'assume') return stated.value;
  return match ? wasStripped(match.input?.match) : false;
}

export const ownDeclaration = ({ name, rule }: Item): string | undefined =>
  rule.action.declared.find(({ suffixes }) => suffixes.includes(name.suffix))?.declared;

/** For a series with no header: what the volumes of its run agree on. */
function timeOfRun(item: Item, { scans, contents }: MetadataContext): Json | undefined {
  const times = (scans.get(scanOf(item)) ?? []).flatMap((other) => {
    const { header, sidecar } = contents.get(other) ?? {};
    if (other.name.suffix !== 'bold' || !header) return [];
    return [{ ...inheritedFields(other), ...sidecar?.fields }.RepetitionTime ?? plausibleTime(header)];
  });
  return unique(times).length === 1 ? times[0] : undefined;
}

/** What follows from the name, the header, and the scan that the image was made from. */
export function derivable(
  item: Item,
  { header, vertices, seconds }: ItemContent,
  own: Metadata,
  context: MetadataContext,
): Metadata {
  const { suffix, entities } = item.name;
  const fields: Record<string, Json | undefined> = {};
  // The old path would show an ID that has been replaced.
  const origin = `Migrated from ${context.ids.replacedIn(item.ids) ? 'a legacy archive' : item.file.path}.`;
  if (entities.den !== undefined && vertices) fields.Density = `${vertices} vertices in each hemisphere`;
  if (item.dataset && !item.match.carried && (header ?? vertices)) fields.Description = origin;
  const declared = ownDeclaration(item);
  if (declared) fields.Description = `${declared.replace(/\.?$/, '.')} ${origin}`;
  if (item.rule.input && header && !declared && !isSegmentation(suffix) && suffix !== 'xfm')
    fields.SkullStripped = wasStripped(item.match);
  if (suffix === 'bold') {
    fields.TaskName = variableOf(item, 'task');
    if (!('VolumeTiming' in own))
      fields.RepetitionTime =
        (header ? plausibleTime(header) : seconds) ??
        inherited(item, 'RepetitionTime', context) ??
        (header ? undefined : timeOfRun(item, context));
  }
  for (const [key, field] of Object.entries(ACQUISITION_FIELDS)) {
    if (header && key in entities)
      fields[field] = key === 'mt' ? entities.mt === 'on' : inherited(item, field, context);
  }
  if (suffix === 'mask') fields.Type = maskType(entities.label ?? entities.desc ?? '');
  if (isSegmentation(suffix) && entities.desc === 'manual') fields.Manual = true;
  if (entities.res !== undefined)
    fields.Resolution = header?.voxelSize && `${header.voxelSize.join(' x ')} mm`;
  return Object.fromEntries(
    Object.entries(fields).filter((entry): entry is [string, Json] => entry[1] !== undefined),
  );
}
