import type { Problem } from '../../findings/finding.js';
import { formatNamed } from '../../formats/list.js';
import type { NiftiHeader } from '../../formats/nifti/header.js';
import { CITING_FIELDS } from '../../mapping/sidecar-values.js';
import { groupBy } from '../../support/collections.js';
import { baseName } from '../../support/paths.js';
import { sessionOf, targetOf, type Item } from '../name/item.js';
import type { ReplacedIds } from '../../bids/replaced-ids.js';
import type { ItemContent } from '../read/examine.js';
import { isReadable, type Survey } from '../read/survey.js';
import type { MetadataContext } from './derived-fields.js';
import { repairImage, type RepairedImage } from './image.js';
import { itemMetadata, type Amendment, type ItemMetadata } from './metadata.js';
import { References } from './references.js';
import { groupScans } from './scans.js';

/** One way to write an item, complete but for the paths that it cites. */
export interface Candidate {
  content: ItemContent;
  metadata: ItemMetadata;
  image: RepairedImage | undefined;
  target: string;
  amendments: Amendment[];
}

export interface Described {
  item: Item;
  /** At first what the archive gives; the gate may put an amended one in its place. */
  candidate: Candidate;
  amend: (amendments: Amendment[]) => Candidate;
  /** The items whose fates bear on it. */
  dependsOn: Item[];
  siblings: Described[];
  /** The raw files of its new folder. In a dataset that was BIDS already, what they inherit is the lab's own affair. */
  neighbours: readonly Described[];
  /** Whether its own sidecar or table names files, which may be any subject's. */
  citesByName: boolean;
  /** The old IDs that it must not publish. */
  replaced: ReplacedIds | undefined;
  /** The image that its SpatialReference cites. */
  reference: { name: string; header: NiftiHeader | undefined } | undefined;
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

function describeItem(item: Item, content: ItemContent, context: MetadataContext): Described {
  const amend = (amendments: Amendment[]): Candidate => {
    const metadata = itemMetadata(item, content, amendments, context);
    const image = repairImage(item, content, metadata.retime);
    const isGzip =
      image && (content.gzipped === true || content.conversion !== undefined || image.repairs.size > 0);
    return { content, metadata, image, amendments, target: targetOf(item, isGzip ? '.nii.gz' : undefined) };
  };
  const candidate = amend([]);
  const { own, cites } = candidate.metadata;
  const [reference] = cites.get('SpatialReference') ?? [];
  return {
    item,
    candidate,
    amend,
    siblings: [],
    neighbours: [],
    replaced: context.ids.replacedIn(item.ids),
    dependsOn: [...cites.values()].flat(),
    citesByName: item.name.suffix === 'scans' || CITING_FIELDS.some((field) => field in own),
    // A series or another resolution shares a space with its reference, but not a grid.
    reference:
      reference &&
      reference.name.datatype === item.name.datatype &&
      reference.name.entities.res === item.name.entities.res
        ? {
            name: baseName(reference.file.path),
            header: context.contents.get(reference)?.header,
          }
        : undefined,
  };
}

/** Describes the items that could be read. `items` are all those of their subjects; `isLeft` tells files that are not migrated. */
export function describeItems(
  items: readonly Item[],
  survey: Survey,
  {
    facts,
    ids,
    isLeft,
    withPet,
  }: Pick<MetadataContext, 'facts' | 'ids' | 'withPet'> & { isLeft?: (source: string) => boolean },
): Map<Item, Described | Problem> {
  const { contents } = survey;
  const context = {
    facts,
    ids,
    withPet,
    contents,
    scans: groupScans(contents.keys()),
    references: new References(items),
    isPresent: (item: Item) => isReadable(item, survey),
  };
  const described = new Map<Item, Described | Problem>(survey.unfit);
  for (const [item, found] of contents) {
    const content = placeInSpace(item, found, context);
    const problem: Problem | undefined =
      found.data && isLeft?.(found.data)
        ? { code: 'missing-companion', message: `It stands for ${found.data}, which is not migrated.` }
        : content.problem;
    described.set(item, problem ?? describeItem(item, content, context));
  }
  for (const scan of context.scans.values()) {
    const all = scan
      .map((item) => described.get(item))
      .filter((each) => each !== undefined && 'item' in each);
    for (const each of all) {
      each.siblings = all.filter((other) => other !== each);
      each.dependsOn.push(...each.siblings.map(({ item }) => item));
    }
  }
  const raw = [...described.values()].flatMap((each) =>
    'item' in each && each.item.dataset === '' ? each : [],
  );
  for (const folder of groupBy(raw, ({ item }) => `${sessionOf(item)}/${item.name.datatype ?? ''}`).values())
    for (const each of folder) if (!each.item.match.carried) each.neighbours = folder;
  return described;
}
