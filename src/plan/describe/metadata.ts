import { mendLevels } from '../../bids/dictionary.js';
import { timesAgree } from '../../bids/fields/checks.js';
import { mendValues, type FieldContext } from '../../bids/fields/field-rules.js';
import type { Metadata } from '../../bids/metadata.js';
import { STANDARD_TEMPLATES } from '../../bids/standard.js';
import type { Problem } from '../../findings/finding.js';
import { editFields } from '../../formats/text/edits.js';
import { CITING_FIELDS } from '../../mapping/sidecar-values.js';
import { fillJson } from '../../mapping/template.js';
import { baseName } from '../../support/paths.js';
import { listSome } from '../../support/words.js';
import { inheritedFields } from '../match/inheritance.js';
import { statedFields, variableOf, type Item } from '../name/item.js';
import type { ItemContent } from '../read/examine.js';
import {
  derivable,
  inherited,
  ownDeclaration,
  timeOfSource,
  type MetadataContext,
} from './derived-fields.js';
import { plausibleTime, retimeFor, timeIn } from './image.js';

/** A change to a sidecar or a table that the gate has objected to. */
export interface Amendment {
  /** The lab's values replace the sidecar's. */
  overrule?: readonly string[] | undefined;
  drop?: readonly string[] | undefined;
  replace?: Metadata | undefined;
  dropColumn?: string | undefined;
  /** What to say if the file passes with it, and if it must be kept all the same. */
  remark: Problem;
  cause: Problem;
}

export interface ItemMetadata {
  /** Fields to add to the item's own sidecar, or to correct in it. */
  set: Metadata;
  /** Its own and inherited fields, after the rule's edits and without those that the lab has struck out. */
  own: Metadata;
  /** The repetition time, where the image's header must be corrected to it. */
  retime: number | undefined;
  /** That of its source, where only the header says otherwise though no volume has come or gone. */
  contraryTime: number | undefined;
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

/** What the image shows of a `SkullStripped` that no one states: it is required, assumed, or follows from the names of steps. */
function measuredFields(item: Item, { skull }: ItemContent, supposed: Metadata): Metadata {
  const stated = item.rule.action.sidecar.SkullStripped;
  const isRequired = item.dataset !== '' && item.name.suffix !== 'xfm' && !ownDeclaration(item);
  if (!skull || stated?.kind === 'literal' || !('SkullStripped' in supposed || isRequired)) return {};
  return skull.proof || skull.isStripped === supposed.SkullStripped
    ? { SkullStripped: skull.isStripped }
    : {};
}

/**
 * The sidecar of an item. A field comes from the file's own sidecar,
 * else from the lab's `metadata:`, else from the voxels, else from the rule, else from the name and the header.
 */
export function itemMetadata(
  item: Item,
  content: ItemContent,
  amendments: readonly Amendment[],
  context: MetadataContext,
): ItemMetadata {
  const { header } = content;
  const stated = statedFields(item, context.facts);
  const isAmended = (field: string, way: 'overrule' | 'drop'): boolean =>
    amendments.some((each) => each[way]?.includes(field));
  const isStruck = (field: string): boolean => stated[field] === null || isAmended(field, 'drop');
  const written = Object.entries(
    editFields({ ...inheritedFields(item), ...content.sidecar?.fields }, item.rule.action.edit.json),
  );
  const own = Object.fromEntries(written.filter(([field]) => !isStruck(field)));
  const rule = fromRule(item, context);
  const supposed = { ...derivable(item, content, { ...stated, ...own }, context), ...rule.set };
  const known = { ...measuredFields(item, content, supposed), ...content.known, ...stated };
  const offered = { ...supposed, ...known };
  const set = Object.fromEntries(
    Object.entries(offered).filter(
      ([field]) => (!(field in own) || isAmended(field, 'overrule')) && !isStruck(field),
    ),
  );
  const replaced = amendments.flatMap(({ replace = {} }) => Object.entries(replace));
  for (const [field, value] of replaced) if (!isStruck(field)) set[field] = value;
  const cites = new Map([...rule.cites].filter(([field]) => !(field in stated) && !isStruck(field)));
  const remarks = amendments.map(({ remark }) => remark);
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

  const isFromHeader = item.name.suffix === 'bold' && 'RepetitionTime' in set && !('RepetitionTime' in known);
  const sourceTime = isFromHeader ? timeOfSource(item, context) : undefined;
  const contraryTime =
    sourceTime && !timesAgree(sourceTime, Number(set.RepetitionTime)) ? sourceTime : undefined;
  const retime = retimeFor(item, header, fields, stated);
  remarks.push(...remarksOn(item, set, known, context));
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
  return { set, own, retime, contraryTime, cites, disputed, isAmended: wasChanged, context: file, remarks };
}
