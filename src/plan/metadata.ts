import { isSegmentation } from '../bids/check-name.js';
import {
  ACQUISITION_FIELDS,
  fieldProblem,
  metadataConflict,
  requiredFields,
  type Json,
  type Metadata,
} from '../bids/metadata.js';
import { maskType, STANDARD_TEMPLATES } from '../bids/standard.js';
import type { Problem } from '../findings/finding.js';
import { volumeCount, type NiftiHeader } from '../formats/nifti-header.js';
import { factsFor } from '../mapping/selector.js';
import { CITING_FIELDS } from '../mapping/sidecar-values.js';
import { fillJson } from '../mapping/template.js';
import type { Fact } from '../mapping/types.js';
import type { Content } from './examine.js';
import { variableOf, type Item } from './items.js';
import type { References } from './references.js';

export interface MetadataContext {
  facts: readonly Fact<Metadata>[];
  references: References;
  /** The content of every item that could be read. */
  contents: ReadonlyMap<Item, Content>;
  isPresent: (item: Item) => boolean;
}

export interface ItemMetadata {
  /** Fields to add to the item's own sidecar, or to correct in it. */
  set: Metadata;
  /** Fields that cite other items. They become URIs once every item's fate is known. */
  cites: Map<string, Item[]>;
  remarks: Problem[];
}

function fromRule(
  item: Item,
  { references, isPresent }: MetadataContext,
): Pick<ItemMetadata, 'set' | 'cites'> {
  const set: Metadata = {};
  const cites = new Map<string, Item[]>();
  for (const [field, value] of Object.entries(item.rule.action.sidecar)) {
    if (value.kind === 'since') {
      set[field] = references
        .lineage(item)
        .some(({ captures }) => captures.step?.toLowerCase() === value.step.toLowerCase());
    } else if (value.kind !== 'references')
      set[field] = fillJson(value.value, (name) => variableOf(item, name));
    else if (field !== 'SpatialReference' || !STANDARD_TEMPLATES.includes(item.name.entities.space ?? '')) {
      const cited = references.resolve(value.references, item).filter(isPresent);
      if (cited.length > 0) cites.set(field, cited);
    }
  }
  return { set, cites };
}

function inherited(item: Item, field: string, { references, contents }: MetadataContext): Json | undefined {
  const sources = references
    .lineage(item)
    .slice(1)
    .filter(({ name }) => name.suffix === item.name.suffix);
  return sources
    .map((source) => contents.get(source)?.sidecar?.fields[field])
    .find((value) => value !== undefined);
}

/** What follows from the name, the header, and the scan that the image was made from. */
function derivable(item: Item, header: NiftiHeader, own: Metadata, context: MetadataContext): Metadata {
  const { suffix, entities } = item.name;
  const fields: Record<string, Json | undefined> = {};
  if (item.dataset) fields.Description = `Migrated from ${item.file.path}.`;
  if (suffix === 'bold') {
    fields.TaskName = variableOf(item, 'task');
    if (!('VolumeTiming' in own))
      fields.RepetitionTime = header.secondsPerVolume ?? inherited(item, 'RepetitionTime', context);
  }
  for (const [key, field] of Object.entries(ACQUISITION_FIELDS)) {
    if (key in entities)
      fields[field] = key === 'mt' ? entities.mt === 'on' : inherited(item, field, context);
  }
  if (suffix === 'mask') fields.Type = maskType(entities.label ?? entities.desc ?? '');
  if (isSegmentation(suffix) && entities.desc === 'manual') fields.Manual = true;
  if (entities.res !== undefined)
    fields.Resolution = header.voxelSize && `${header.voxelSize.join(' x ')} mm`;
  return Object.fromEntries(
    Object.entries(fields).filter((entry): entry is [string, Json] => entry[1] !== undefined),
  );
}

function headerConflict(
  { name }: Item,
  header: NiftiHeader,
  { RepetitionTime, LabelMap }: Metadata,
): string | undefined {
  const seconds = header.secondsPerVolume ?? header.timeStep;
  if (
    name.suffix === 'bold' &&
    typeof RepetitionTime === 'number' &&
    !(Math.abs(seconds - RepetitionTime) < 0.001)
  ) {
    return `RepetitionTime is ${RepetitionTime} seconds, but the image's header says ${Number(seconds.toPrecision(6))}; BIDS requires them to agree.`;
  }
  if (name.suffix === 'probseg' && Array.isArray(LabelMap) && LabelMap.length !== volumeCount(header)) {
    return `LabelMap names ${LabelMap.length} volumes, but the image has ${volumeCount(header)}.`;
  }
  return undefined;
}

function problemWith(
  item: Item,
  header: NiftiHeader | undefined,
  fields: Metadata,
  cited: string[],
): Problem | undefined {
  const required = requiredFields(item.name, item.dataset !== '', fields);
  if (item.name.suffix === 'probseg' && header && volumeCount(header) > 1) required.push('LabelMap');
  const missing = required.filter((field) => !(field in fields) && !cited.includes(field));
  if (missing.length > 0) {
    const hint = missing.includes('SpatialReference')
      ? " The session has no reference image, and the space is no template's."
      : '';
    return {
      code: 'missing-metadata',
      missing,
      message: `BIDS requires ${missing.join(' and ')} of this ${item.name.suffix}.${hint}`,
    };
  }
  const checked = Object.entries(fields).filter(
    ([field]) => !CITING_FIELDS.includes(field) && (field !== 'Type' || item.name.suffix === 'mask'),
  );
  const message =
    checked.map(([field, value]) => fieldProblem(field, value)).find(Boolean) ??
    metadataConflict(item.name, fields) ??
    (header && headerConflict(item, header, fields));
  return message ? { code: 'invalid-metadata', message } : undefined;
}

function* remarksOn(
  item: Item,
  set: Metadata,
  stated: Metadata,
  context: MetadataContext,
): Generator<Problem> {
  for (const [field, value] of Object.entries(item.rule.action.sidecar)) {
    if (value.kind === 'assume' && field in set && !(field in stated)) {
      yield {
        code: 'assumed-metadata',
        message: `Nothing in the archive states ${field}; ${JSON.stringify(value.value)} is assumed.`,
      };
    }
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

/**
 * Settles an item's sidecar, or finds why it must be kept. A field comes from the file's own sidecar,
 * else from the lab's `metadata:`, else from the rule, else from the name and the header.
 */
export function decideMetadata(
  item: Item,
  content: Content,
  context: MetadataContext,
): ItemMetadata | Problem {
  const own = content.sidecar?.fields ?? {};
  const header = content.image?.header;
  const facts = factsFor(context.facts, { name: item.name, ruleName: item.rule.name });
  const stated = facts.reduce<Metadata>((winning, { value }) => ({ ...value, ...winning }), {});
  const rule = fromRule(item, context);
  const offered = {
    ...(header && derivable(item, header, { ...stated, ...own }, context)),
    ...rule.set,
    ...stated,
  };
  const set = Object.fromEntries(Object.entries(offered).filter(([field]) => !(field in own)));
  const cites = new Map([...rule.cites].filter(([field]) => !(field in stated)));
  const check = (fields: Metadata): Problem | undefined =>
    problemWith(item, header, { ...own, ...fields }, [...cites.keys()]);
  const remarks = [...remarksOn(item, set, stated, context)];

  const problem = check(set);
  if (!problem) return { set, cites, remarks };
  // The lab's word replaces the sidecar's only where that is what makes the file valid.
  const differing = Object.entries(stated).filter(
    ([field, value]) => field in own && JSON.stringify(own[field]) !== JSON.stringify(value),
  );
  const fix = [...differing.map((entry) => [entry]), differing].find(
    (entries) => !check({ ...set, ...Object.fromEntries(entries) }),
  );
  if (!fix) return problem;
  const message = `${problem.message} The mapping's ${fix.map(([field]) => field).join(' and ')} replaces the sidecar's.`;
  return {
    set: { ...set, ...Object.fromEntries(fix) },
    cites,
    remarks: [...remarks, { code: 'repaired', message }],
  };
}
