import { SUFFIXES } from '../../bids/check-name.js';
import { IGNORE_FILE, ignoreLines } from '../../bids/ignored.js';
import { isJsonObject, type Metadata } from '../../bids/metadata.js';
import { BIDS_VERSION } from '../../bids/standard.js';
import { formatTsv } from '../../formats/tables/tsv.js';
import { renderPath } from '../../mapping/target-name.js';
import type { Mapping } from '../../mapping/types.js';
import { MANIFEST, type Write } from '../../plan-file/operations.js';
import { groupBy, lookUp, sortedBy, unique } from '../../support/collections.js';
import { TOOL } from '../../support/package.js';
import { PackedList } from '../../support/packed/list.js';
import { baseName, joinPath } from '../../support/paths.js';
import { sidecarWithNewIds } from '../describe/hide-ids.js';
import type { Item } from '../name/item.js';
import { participantFiles, type PeopleContext } from './participants.js';
import { carriedFields, type OldDescription } from './upgraded-description.js';

export interface DatasetContext extends PeopleContext {
  mapping: Pick<Mapping, 'about' | 'datasets' | 'descriptions' | 'atlases' | 'declared'>;
  archiveName: string;
  links: ReadonlyMap<string, Record<string, string>>;
  old: OldDescription | undefined;
  ownIgnoreLines: readonly string[] | undefined;
  /** Every path that the plan writes so far. */
  targets: Iterable<string>;
}

const THIS_TOOL = {
  Name: TOOL.name,
  Version: TOOL.version,
  Description: 'Renamed the files and wrote their metadata.',
};

const text = (target: string, content: string): Write => ({ op: 'write', target, text: content });
const json = (target: string, content: object): Write => ({
  op: 'write',
  target,
  json: JSON.parse(JSON.stringify(content)) as Metadata,
});
const paragraphs = (...parts: (string | undefined)[]): string => `${parts.filter(Boolean).join('\n\n')}\n`;
const sortedLinks = (links: Metadata): object =>
  Object.fromEntries(sortedBy(Object.entries(links), ([name]) => name));

// A README holds no counts, so that new sessions do not outdate one that the lab has edited.
function rootFiles(items: readonly Item[], context: DatasetContext): Write[] {
  const { mapping, archiveName, links } = context;
  const { Name = archiveName, ...about } = mapping.about;
  const own = links.get('');
  return [
    json('dataset_description.json', {
      Name,
      BIDSVersion: BIDS_VERSION,
      DatasetType: items.length > 0 ? 'raw' : 'study',
      ...about,
      GeneratedBy: [THIS_TOOL],
      DatasetLinks: own && sortedLinks(own),
    }),
    text(
      'README',
      paragraphs(
        Name,
        `This dataset was migrated from a legacy folder layout to BIDS ${BIDS_VERSION} by ${TOOL.name}.`,
        [
          '- sub-*/ holds the raw scans, where the archive had any.',
          '- derivatives/ holds one dataset for each processing pipeline.',
          '- sourcedata/ holds, under their old paths, the files that have no BIDS name and the originals of rewritten files.',
          `- ${MANIFEST} gives the old and new path of every file. The mappings that were used lie beside it.`,
        ].join('\n'),
      ),
    ),
    ...participantFiles(items, context),
  ];
}

function descriptionsTable(items: readonly Item[], { descriptions }: DatasetContext['mapping']): Write[] {
  const byLabel = groupBy(
    items.filter(({ name }) => name.entities.desc),
    ({ name }) => name.entities.desc ?? '',
  );
  const rows = sortedBy(byLabel, ([label]) => label).map(([label, [{ captures }]]) => {
    const step = lookUp(descriptions, captures.step ?? '');
    const repeat =
      step && label.endsWith(captures.order ?? '_')
        ? `${step}, repeated as step ${captures.order ?? ''}`
        : undefined;
    const fallback = SUFFIXES.includes(label)
      ? `Made from the ${label} scan`
      : `Called "${label}" in the legacy archive`;
    return [`desc-${label}`, lookUp(descriptions, label) ?? repeat ?? fallback];
  });
  return rows.length > 0
    ? [text('descriptions.tsv', formatTsv({ header: ['desc_id', 'description'], rows }))]
    : [];
}

function atlasDescriptions(items: readonly Item[], { atlases }: DatasetContext['mapping']): Write[] {
  return unique(items.flatMap(({ name }) => name.entities.atlas ?? [])).map((label) =>
    json(`atlas-${label}_description.json`, {
      Name: label,
      License: 'Not recorded in the legacy archive',
      ...lookUp(atlases, label),
    }),
  );
}

/** The dataset's .bidsignore, and the paragraph of its README that explains it. Here the targets start in the dataset. */
function declaredFiles(
  dataset: string,
  { targets, mapping, ids, ownIgnoreLines = [] }: DatasetContext,
): { file: Write[]; explanation: string | undefined } {
  const declared = ignoreLines(targets, mapping.declared);
  // The official validator objects to a folder itself, unless a line without the slash hides it too.
  const own = ownIgnoreLines
    .filter((line) => !ids.replacedIn({})?.isIn(line))
    .flatMap((line) => [line, line.replace(/(?<=[^/])\/$/, '')]);
  const lines = unique([...(dataset === '.' ? own : []), ...declared.keys()]);
  if (lines.length === 0) return { file: [], explanation: undefined };
  const kinds = [...declared].flatMap(([line, description]) =>
    description ? `- ${line}: ${description}` : [],
  );
  return {
    file: [text(IGNORE_FILE, `${lines.join('\n')}\n`)],
    explanation: [
      `BIDS ${BIDS_VERSION} does not define the files that ${IGNORE_FILE} lists, so no validator checks them.`,
      ...kinds,
    ].join('\n'),
  };
}

function derivativeFiles(dataset: string, items: readonly Item[], context: DatasetContext): Write[] {
  const { mapping, archiveName, links } = context;
  const [first] = items;
  const { name, description, generatedBy } = lookUp(mapping.datasets, first?.rule.action.dataset ?? '') ?? {};
  const pipeline =
    name === undefined || !first ? baseName(dataset) : renderPath(name, first.rule, first.captures);
  const { Name: study = archiveName, Authors, License } = mapping.about;
  const declared = declaredFiles(dataset, context);
  const isRoot = dataset === '.';
  const carried = isRoot && context.old ? carriedFields(context.old) : {};
  const replaced = context.ids.replacedIn({});
  const old = replaced ? sidecarWithNewIds(carried, replaced) : carried;
  const pipelines = [old.GeneratedBy ?? { Name: isRoot ? archiveName : pipeline, ...generatedBy }].flat();
  const standingLinks = isRoot ? (isJsonObject(old.DatasetLinks) ? old.DatasetLinks : {}) : { raw: '../..' };
  const title = isRoot
    ? (mapping.about.Name ?? (typeof old.Name === 'string' ? old.Name : archiveName))
    : `${study}: ${pipeline}`;
  return [
    json('dataset_description.json', {
      Name: title,
      ...old,
      ...(isRoot ? mapping.about : { Authors, License }),
      BIDSVersion: BIDS_VERSION,
      DatasetType: 'derivative',
      GeneratedBy: [
        ...pipelines,
        ...(JSON.stringify(pipelines).includes(JSON.stringify(THIS_TOOL)) ? [] : [THIS_TOOL]),
      ],
      ...((!isRoot || links.has(dataset)) && {
        DatasetLinks: sortedLinks({ ...standingLinks, ...links.get(dataset) }),
      }),
    }),
    text(
      'README',
      paragraphs(
        title,
        description,
        `${isRoot ? '' : `The files were made by ${generatedBy?.Name ?? pipeline}. `}${TOOL.name} gave the files BIDS names and wrote their sidecars and tables; ${isRoot ? '' : '../../'}${MANIFEST} gives the old path of each.`,
        declared.explanation,
      ),
    ),
    ...participantFiles(items, context),
    ...descriptionsTable(items, mapping),
    ...atlasDescriptions(items, mapping),
    ...declared.file,
  ];
}

/** The files that describe each dataset as a whole. */
export function datasetFiles(mapped: readonly Item[], context: DatasetContext): Write[] {
  const datasets = new Map<string, Item[]>(groupBy(mapped, ({ dataset }) => dataset));
  // The archive's description holds even if none of its files gets a new name.
  if (context.old && !datasets.has('') && !datasets.has('.')) datasets.set('.', []);
  const derivatives = [...datasets].flatMap(([dataset, items]) =>
    dataset
      ? { dataset, items, start: dataset === '.' ? '' : `${dataset}/`, targets: new PackedList<string>() }
      : [],
  );
  for (const target of context.targets)
    for (const { start, targets } of derivatives)
      if (target.startsWith(start)) targets.push(target.slice(start.length));
  const derived = derivatives.flatMap(({ dataset, items, targets }) =>
    derivativeFiles(dataset, items, { ...context, targets }).map((file) => ({
      ...file,
      target: joinPath(dataset, file.target),
    })),
  );
  const generated = [...(datasets.has('.') ? [] : rootFiles(datasets.get('') ?? [], context)), ...derived];
  // What the archive brings along for a place is not generated.
  const free = new Set(generated.map(({ target }) => target));
  for (const target of context.targets) free.delete(/^README\.\w+$/.test(target) ? 'README' : target);
  return generated.filter(({ target }) => free.has(target));
}
