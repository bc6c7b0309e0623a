import { isSegmentation } from '../../bids/check-name.js';
import { mendLevels } from '../../bids/dictionary.js';
import { mendValues, type FieldContext } from '../../bids/fields/field-rules.js';
import { ACQUISITION_FIELDS, type Json, type Metadata } from '../../bids/metadata.js';
import { maskType, STANDARD_TEMPLATES } from '../../bids/standard.js';
import type { Problem } from '../../findings/finding.js';
import { editFields } from '../../formats/text/edits.js';
import { CITING_FIELDS } from '../../mapping/sidecar-values.js';
import { fillJson } from '../../mapping/template.js';
import { isNaming } from '../../mapping/lineage.js';
import type { Mapping, RuleMatch } from '../../mapping/types.js';
import { unique } from '../../support/collections.js';
import { baseName } from '../../support/paths.js';
import { listSome } from '../../support/words.js';
import { inheritedFields } from '../match/inheritance.js';
import { statedFields, variableOf, type Item } from '../name/item.js';
import type { ItemContent } from '../read/examine.js';
import { plausibleTime, retimeFor, timeIn } from './image.js';
import type { References } from './references.js';
import { scanOf } from './scans.js';

export interface MetadataContext {
  facts: Mapping['metadata'];
  references: References;
  /** The content of every item that could be read. */
  contents: ReadonlyMap<Item, ItemContent>;
  /** Those items by `scanOf`. */
  scans: ReadonlyMap<string, Item[]>;
  /** The datasets that have PET scans. */
  withPet?: ReadonlySet<string> | undefined;
  isPresent: (item: Item) => boolean;
}

/** A change to a sidecar that the gate has objected to. */
export interface Amendment {
  field: string;
  how: 'overrule' | 'drop';
  cause: Problem;
}

export interface ItemMetadata {
  /** Fields to add to the item's own sidecar, or to correct in it. */
  set: Metadata;
  /** Its own and inherited fields, after the rule's edits and without those that the lab has struck out. */
  own: Metadata;
  /** The repetition time, where the image's header must be corrected to it. */
  retime: number | undefined;
  /** Fields that cite other items. They become URIs once every item's fate is known. */
  cites: Map<string, Item[]>;
  /** Fields of its own to which the lab gives another value. */
  disputed: string[];
  isAmended: boolean;
  /** The file as the rules for fields see it, before anything is cited. */
  context: FieldContext;
  remarks: Problem[];
}

/** A standard template needs none; nor does a name without a space that was BIDS already, or has an input. */
function wantsReference({ name: { entities }, match, rule }: Item): boolean {
  return entities.space === undefined
    ? !match.carried && !rule.input
    : !STANDARD_TEMPLATES.includes(entities.space);
}

function fromRule(
  item: Item,
  { references, isPresent }: MetadataContext,
): Pick<ItemMetadata, 'set' | 'cites'> & { undecided: [field: string, rivals: readonly Item[]][] } {
  const set: Metadata = {};
  const undecided: [string, readonly Item[]][] = [];
  const cites = new Map<string, Item[]>();
  for (const [field, value] of Object.entries(item.rule.action.sidecar)) {
    if (value.kind === 'since') {
      set[field] = references
        .lineage(item)
        .some(({ captures }) => captures.step?.toLowerCase() === value.step.toLowerCase());
    } else if (value.kind !== 'references') {
      const filled = fillJson(value.value, (name) => variableOf(item, name));
      // A field that is only a capture goes with it.
      if (filled !== '' || value.value === '') set[field] = filled;
    } else if (field !== 'SpatialReference' || wantsReference(item)) {
      const { found, rivals } = references.resolve(value.references, item);
      const cited = found.filter(isPresent);
      if (cited.length > 0) cites.set(field, cited);
      if (rivals.length > 0) undecided.push([field, rivals]);
    }
  }
  return { set, cites, undecided };
}

function inherited(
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

/** A scan has its skull until a step removes it. */
function wasStripped(match: RuleMatch | undefined): Json {
  const stated = match && isNaming(match.rule) ? match.rule.action.sidecar.SkullStripped : undefined;
  if (stated?.kind === 'literal' || stated?.kind === 'assume') return stated.value;
  return match ? wasStripped(match.input?.match) : false;
}

const ownDeclaration = ({ name, rule }: Item): string | undefined =>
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
function derivable(
  item: Item,
  { header, vertices, seconds }: ItemContent,
  own: Metadata,
  context: MetadataContext,
): Metadata {
  const { suffix, entities } = item.name;
  const fields: Record<string, Json | undefined> = {};
  if (entities.den !== undefined && vertices) fields.Density = `${vertices} vertices in each hemisphere`;
  if (item.dataset && !item.match.carried && (header ?? vertices))
    fields.Description = `Migrated from ${item.file.path}.`;
  const declared = ownDeclaration(item);
  if (declared) fields.Description = `${declared.replace(/\.?$/, '.')} Migrated from ${item.file.path}.`;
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

/** Whether earlier steps are missing from the archive, so that their names cannot be known. */
function lacksSteps(item: Item, { references }: MetadataContext): boolean {
  const orders = new Set(
    references
      .lineage(item)
      .flatMap(({ captures }) => captures.order ?? [])
      .map(Number),
  );
  return orders.size < Number(item.captures.order);
}

function* remarksOn(
  item: Item,
  set: Metadata,
  stated: Metadata,
  context: MetadataContext,
): Generator<Problem> {
  for (const [field, value] of Object.entries(item.rule.action.sidecar)) {
    if (
      (value.kind === 'assume' || (value.kind === 'since' && !set[field] && lacksSteps(item, context))) &&
      field in set &&
      !(field in stated)
    ) {
      yield {
        code: 'assumed-metadata',
        message: `Nothing in the archive states ${field}; ${JSON.stringify(set[field])} is assumed.`,
      };
    }
  }
  for (const [name, value] of Object.entries(item.match.assumed ?? {})) {
    yield {
      code: 'assumed-name',
      message: `Nothing in the archive states its ${name}; "${value}" is assumed.`,
    };
  }
  const [seconds, original] = [
    set.RepetitionTime,
    'RepetitionTime' in set && inherited(item, 'RepetitionTime', context),
  ];
  if (typeof seconds === 'number' && typeof original === 'number' && Math.abs(seconds - original) >= 0.001) {
    yield {
      code: 'metadata-differs',
      message: `Its header gives a RepetitionTime of ${seconds} seconds; its source has ${original}.`,
    };
  }
}

function remarkOn({ field, how, cause }: Amendment): Problem {
  return how === 'drop'
    ? { code: 'field-dropped', message: `${cause.message} ${field} is left out.` }
    : { code: 'repaired', message: `${cause.message} The mapping's ${field} replaces the sidecar's.` };
}

/**
 * The sidecar of an item. A field comes from the file's own sidecar,
 * else from the lab's `metadata:`, else from the rule, else from the name and the header.
 */
export function itemMetadata(
  item: Item,
  content: ItemContent,
  amendments: readonly Amendment[],
  context: MetadataContext,
): ItemMetadata {
  const { header } = content;
  const stated = statedFields(item, context.facts);
  const isAmended = (field: string, way: Amendment['how']): boolean =>
    amendments.some((each) => each.field === field && each.how === way);
  const isStruck = (field: string): boolean => stated[field] === null || isAmended(field, 'drop');
  const written = Object.entries(
    editFields({ ...inheritedFields(item), ...content.sidecar?.fields }, item.rule.action.edit.json),
  );
  const own = Object.fromEntries(written.filter(([field]) => !isStruck(field)));
  const rule = fromRule(item, context);
  const offered = {
    ...derivable(item, content, { ...stated, ...own }, context),
    ...rule.set,
    ...content.known,
    ...stated,
  };
  const set = Object.fromEntries(
    Object.entries(offered).filter(
      ([field]) => (!(field in own) || isAmended(field, 'overrule')) && !isStruck(field),
    ),
  );
  const cites = new Map([...rule.cites].filter(([field]) => !(field in stated)));
  const remarks = amendments.map(remarkOn);
  const fields = { ...own, ...set };
  const file = {
    name: item.name,
    isDerivative: item.dataset !== '',
    wasBids: item.match.carried !== undefined,
    isLabsOwn: ownDeclaration(item) !== undefined,
    isBesidePet: context.withPet?.has(item.dataset) === true,
    sidecar: fields,
  };
  const disputed = Object.keys(stated).filter(
    (field) => field in own && JSON.stringify(fields[field]) !== JSON.stringify(stated[field]),
  );
  // Citations are mended as they are rewritten, and the lab's word is better than a reading.
  const isMendable = (field: string): boolean =>
    !(field in own && CITING_FIELDS.includes(field)) && !disputed.includes(field);
  for (const { field, meant, message } of mendValues(file, isMendable)) {
    set[field] = meant;
    remarks.push({ code: 'repaired', message: `${message} It becomes ${JSON.stringify(meant)}.` });
  }
  for (const { column, added, meant } of mendLevels({ ...file, table: content.table?.tsv })) {
    set[column] = meant;
    remarks.push({ code: 'levels-added', message: `The Levels of ${column} lack ${listSome(added)}.` });
  }
  const wasChanged = remarks.length > 0;

  const retime = retimeFor(item, header, fields, stated);
  remarks.push(...remarksOn(item, set, { ...content.known, ...stated }, context));
  for (const [field, rivals] of rule.undecided) {
    if (field in fields || isStruck(field)) continue;
    const names = listSome(
      rivals.map(({ file: { path } }) => baseName(path)),
      3,
    );
    remarks.push({
      code: 'ambiguous-reference',
      message: `${field} cites none of ${names}; each would fit.`,
    });
  }
  if (retime && header && plausibleTime(header)) {
    remarks.push({
      code: 'metadata-differs',
      message: `Its header gives a RepetitionTime of ${timeIn(header)} seconds; the mapping's ${retime} replaces it.`,
    });
  }
  return { set, own, retime, cites, disputed, isAmended: wasChanged, context: file, remarks };
}
