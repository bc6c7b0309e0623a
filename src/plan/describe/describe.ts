import type { ProposedFile } from '../../bids/proposed-file.js';
import type { Problem } from '../../findings/finding.js';
import type { Conversion } from '../../formats/format.js';
import { formatNamed } from '../../formats/list.js';
import type { NiftiHeader } from '../../formats/nifti/header.js';
import { editSidecar } from '../../formats/text/json.js';
import { CITING_FIELDS } from '../../mapping/sidecar-values.js';
import type { Mapping } from '../../mapping/types.js';
import { groupBy } from '../../support/collections.js';
import { baseName } from '../../support/paths.js';
import { targetOf, type Item } from '../name/item.js';
import type { ItemContent } from '../read/examine.js';
import { isReadable, type Survey } from '../read/survey.js';
import type { Citations, Citer } from './citations.js';
import { repairImage, type RepairedImage } from './image.js';
import { metadataChoices, type ItemMetadata, type MetadataContext } from './metadata.js';
import { References } from './references.js';

/** One way to write an item, complete but for the paths that it cites. */
export interface Candidate {
  content: ItemContent;
  metadata: ItemMetadata;
  image: RepairedImage | undefined;
  target: string;
}

export interface Described {
  item: Item;
  /** The first is what the archive gives; in the others the lab's word replaces some of it. */
  candidates: [Candidate, ...Candidate[]];
  /** The items whose fates bear on it. */
  dependsOn: Item[];
  siblings: Item[];
  /** Whether its own sidecar or table names files, which may be any subject's. */
  citesByName: boolean;
  /** The image that its SpatialReference cites. */
  reference: { name: string; header: NiftiHeader | undefined } | undefined;
}

/** What the gate sees, and what is then written unchanged. */
export interface Proposal
  extends Pick<Described, 'item' | 'reference'>, Pick<Candidate, 'content' | 'target'> {
  file: ProposedFile;
  /** How the data are made, unless they are transferred as they are. */
  conversion: Conversion | undefined;
  /** The DatasetLinks that its citations need. */
  links: Record<string, string>;
  remarks: Problem[];
}

function placeInSpace(
  item: Item,
  content: ItemContent,
  { references, contents }: MetadataContext,
): ItemContent {
  const { place } = formatNamed(item.rule.action.convert) ?? {};
  if (!place) return content;
  const [reference] = references.resolve(item.rule.action.grid, item).found;
  const { shape, affine } = (reference && contents.get(reference)?.header) ?? {};
  const grid = reference && shape && affine && { shape, affine, name: baseName(reference.file.path) };
  return { ...content, ...place(content, grid, item.name.suffix) };
}

function describeItem(
  item: Item,
  content: ItemContent,
  siblings: Item[],
  context: MetadataContext,
): Described {
  const candidates = metadataChoices(item, content, context).map((metadata): Candidate => {
    const image = repairImage(item, content, metadata.retime);
    const isGzip =
      image && (content.gzipped === true || content.conversion !== undefined || image.repairs.size > 0);
    return { content, metadata, image, target: targetOf(item, isGzip ? '.nii.gz' : undefined) };
  }) as Described['candidates'];
  const { own, cites } = candidates[0].metadata;
  const [reference] = cites.get('SpatialReference') ?? [];
  return {
    item,
    candidates,
    siblings,
    dependsOn: [...siblings, ...[...cites.values()].flat()],
    citesByName: item.name.suffix === 'scans' || CITING_FIELDS.some((field) => field in own),
    reference: reference && {
      name: baseName(reference.file.path),
      header: context.contents.get(reference)?.header,
    },
  };
}

/** Describes the items that could be read. `items` are all those of their subjects; `isLeft` tells files that are not migrated. */
export function describeItems(
  items: readonly Item[],
  survey: Survey,
  { facts, isLeft }: { facts: Mapping['metadata']; isLeft?: (source: string) => boolean },
): Map<Item, Described | Problem> {
  const { contents } = survey;
  const context = {
    facts,
    contents,
    references: new References(items),
    isPresent: (item: Item) => isReadable(item, survey),
  };
  const stemOf = (item: Item): string => targetOf(item, '').slice(0, -item.name.suffix.length);
  const fieldMaps = groupBy(
    [...contents.keys()].filter(({ name }) => name.datatype === 'fmap'),
    stemOf,
  );
  const described = new Map<Item, Described | Problem>(survey.unfit);
  for (const [item, found] of contents) {
    const content = placeInSpace(item, found, context);
    const problem: Problem | undefined =
      found.data && isLeft?.(found.data)
        ? { code: 'missing-companion', message: `It stands for ${found.data}, which is not migrated.` }
        : content.problem;
    const siblings = item.name.datatype === 'fmap' ? fieldMaps.get(stemOf(item)) : undefined;
    described.set(item, problem ?? describeItem(item, content, siblings ?? [], context));
  }
  return described;
}

function conversionOf({ content, image, metadata }: Candidate, remarks: Problem[]): Conversion | undefined {
  const { conversion } = content;
  const repairs = [...(image?.repairs ?? [])];
  // A converted file's header is new anyway.
  const told = repairs.filter(([repair]) => !conversion || repair !== 'retime').map(([, reason]) => reason);
  if (told.length > 0)
    remarks.push({ code: 'repaired', message: `The image is rewritten: ${told.join('; ')}.` });
  if (repairs.length === 0) return conversion;
  return {
    from: 'nifti',
    ...conversion,
    repairs: repairs.map(([repair]) => repair),
    seconds: metadata.retime,
  };
}

/** Resolves a candidate's citations by the fates that files have now. */
export function proposeFile(
  { item, siblings, reference }: Described,
  candidate: Candidate,
  citations: Citations,
): Proposal {
  const { content, metadata, image, target } = candidate;
  const citer: Citer = { item, links: {}, remarks: [...(content.remarks ?? []), ...metadata.remarks] };
  const sidecar = editSidecar(
    { ...metadata.own, ...metadata.set },
    citations.rewriteSidecar(metadata.own, citer),
  );
  for (const [field, cited] of metadata.cites) {
    const value = field in sidecar ? undefined : citations.fieldFor(field, cited, citer);
    if (value !== undefined) sidecar[field] = value;
  }
  const tsv = content.table?.tsv;
  const file: ProposedFile = {
    name: item.name,
    isDerivative: item.dataset !== '',
    sidecar,
    image,
    table: tsv && item.name.suffix === 'scans' ? citations.rewriteScans(tsv, citer) : tsv,
    siblings: siblings.flatMap((each) => (citations.destinationOf(each)?.mapped ? each.name.suffix : [])),
  };
  const { links, remarks } = citer;
  return {
    item,
    reference,
    content,
    target,
    file,
    conversion: conversionOf(candidate, remarks),
    links,
    remarks,
  };
}
