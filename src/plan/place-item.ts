import type { Metadata } from '../bids/metadata.js';
import { isVagueTemplate } from '../bids/standard.js';
import type { Problem } from '../findings/finding.js';
import type { Conversion } from '../formats/convert.js';
import { editSidecar } from '../formats/text/json.js';
import { sameGrid } from '../formats/nifti/header.js';
import { formatTsv } from '../formats/text/tsv.js';
import { CITING_FIELDS } from '../mapping/sidecar-values.js';
import { baseName } from '../support/paths.js';
import type { Citations } from './describe/citations.js';
import type { Content } from './read/examine.js';
import { targetOf, type Item } from './name/items.js';
import type { ItemMetadata } from './describe/metadata.js';
import type { Placement } from '../plan-file/operations.js';
import { roleOf } from './match/units.js';

/** An item that will have its BIDS name. */
export interface Accepted {
  item: Item;
  content: Content;
  metadata: ItemMetadata;
  target: string;
}

export interface Placed {
  /** Files that get their new name with their bytes unchanged: source to target. */
  renamed: Map<string, string>;
  /** Files from which a new one is made. Their originals go to sourcedata/. */
  converted: Set<string>;
  made: Placement[];
  remarks: Problem[];
}

/** Whether its own sidecar or table names files, which may be any subject's. */
export function citesByName({ item, metadata }: Accepted): boolean {
  return item.name.suffix === 'scans' || CITING_FIELDS.some((field) => field in metadata.own);
}

function placeData(accepted: Accepted, citations: Citations, placed: Placed): void {
  const { item, content } = accepted;
  const origin = (source: string, target: string) => ({
    source,
    target,
    rule: item.rule.name,
    subject: item.name.entities.sub,
  });
  const place = (source: string, target: string, text: string | undefined): void => {
    if (text === undefined) placed.renamed.set(source, target);
    else {
      placed.converted.add(source);
      placed.made.push({ op: 'write', ...origin(source, target), text });
    }
  };
  const [source, target] = [item.file.path, accepted.target];
  const { image, table, gradients, conversion, data } = content;
  const seconds = accepted.metadata.retime;
  const repairs = new Map(image?.repairs);
  if (seconds) repairs.set('retime', `its header gets the repetition time, ${seconds} seconds`);
  if (conversion ?? repairs.size > 0) {
    const how = {
      from: 'nifti',
      ...conversion,
      ...(repairs.size > 0 && { repairs: [...repairs.keys()], seconds }),
    } as Conversion;
    placed.converted.add(source).add(data ?? source);
    placed.made.push({ op: 'convert', ...origin(source, target), data, how });
    // A converted file's header is new anyway.
    if (conversion) repairs.delete('retime');
    if (repairs.size > 0)
      placed.remarks.push({
        code: 'repaired',
        message: `The image is rewritten: ${[...repairs.values()].join('; ')}.`,
      });
  } else if (table) {
    const report = (problem: Problem): void => void placed.remarks.push(problem);
    const text = formatTsv(
      item.name.suffix === 'scans' ? citations.rewriteScans(table.tsv, item, report) : table.tsv,
    );
    if (table.tsv.header.includes('stim_file')) {
      report({
        code: 'rule-warning',
        message: 'Its stim_file column is not checked; BIDS wants those files in stimuli/.',
      });
    }
    place(source, target, text === table.text ? undefined : text);
  } else place(source, target, undefined);
  for (const { source: file, extension, text } of gradients) place(file, targetOf(item, extension), text);
}

function placeSidecar(
  { item, content: { sidecar }, metadata }: Accepted,
  citations: Citations,
  placed: Placed,
): void {
  const { own } = metadata;
  const fields = editSidecar(
    { ...own, ...metadata.set },
    citations.rewriteSidecar(own, item, (problem) => void placed.remarks.push(problem)),
  );
  for (const [field, cited] of metadata.cites) {
    const value = field in fields ? undefined : citations.fieldFor(field, cited, item);
    if (value !== undefined) fields[field] = value;
  }
  const written = sidecar?.fields ?? {};
  const set: Metadata = Object.fromEntries(
    Object.entries(fields).filter(
      ([field, value]) =>
        written[field] === undefined || JSON.stringify(written[field]) !== JSON.stringify(value),
    ),
  );
  const remove = Object.keys(written).filter((field) => !(field in fields));
  const [target, subject] = [targetOf(item, '.json'), item.name.entities.sub];
  const isEdited = Object.keys(set).length > 0 || remove.length > 0;
  if (!sidecar) {
    if (isEdited) placed.made.push({ op: 'write', target, subject, json: set });
  } else if (isEdited || !sidecar.plain) {
    placed.converted.add(sidecar.source);
    const edit = { set, remove: remove.length > 0 ? remove : undefined };
    placed.made.push({
      op: 'sidecar',
      source: sidecar.source,
      target,
      rule: item.rule.name,
      subject,
      ...edit,
    });
  } else placed.renamed.set(sidecar.source, target);
}

function* remarksOnImage(
  { item, content, metadata }: Accepted,
  contents: ReadonlyMap<Item, Content>,
): Generator<Problem> {
  const header = content.image?.header;
  if (!header) return;
  if (!header.affine)
    yield { code: 'no-orientation', message: 'Its header has neither a qform nor an sform.' };
  const { space = '' } = item.name.entities;
  if (isVagueTemplate(space))
    yield { code: 'unknown-template', message: `The space "${space}" names no one template.` };
  const [reference] = metadata.cites.get('SpatialReference') ?? [];
  const grid = reference && contents.get(reference)?.image?.header;
  if (grid && !sameGrid(header, grid)) {
    const [own, other] = [header, grid].map(({ shape }) => shape.slice(0, 3).join('×'));
    const difference =
      own === other
        ? 'Its voxels lie elsewhere than those of'
        : `It is ${own ?? ''} voxels, unlike the ${other ?? ''} of`;
    yield {
      code: 'grid-mismatch',
      message: `${difference} its SpatialReference, ${baseName(reference.file.path)}.`,
    };
  }
}

/** What becomes of each file of an accepted item. */
export function placeItem(
  accepted: Accepted,
  context: { citations: Citations; contents: ReadonlyMap<Item, Content> },
): Placed {
  const { item, metadata } = accepted;
  const remarks = [
    ...(accepted.content.remarks ?? []),
    ...metadata.remarks,
    ...remarksOnImage(accepted, context.contents),
  ];
  const placed: Placed = { renamed: new Map(), converted: new Set(), made: [], remarks };
  placeData(accepted, context.citations, placed);
  placeSidecar(accepted, context.citations, placed);
  for (const companion of item.companions) {
    const [{ path }, extension] = [companion, roleOf(companion)];
    // A segmentation's own table has given its names to the generated dseg.tsv.
    const isLabelTable = item.name.suffix === 'dseg' && extension === '.tsv';
    if (isLabelTable || placed.renamed.has(path) || placed.converted.has(path)) continue;
    remarks.push({
      code: 'companion-kept',
      message: `BIDS has no ${extension} for this ${item.name.suffix}.`,
    });
  }
  return placed;
}
