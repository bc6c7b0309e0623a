import { includesEntities, pickEntities, type Entities } from '../../bids/entities.js';
import { formatName } from '../../bids/name.js';
import { finding, type Finding } from '../../findings/finding.js';
import type { Label } from '../../formats/tables/labels/label-table.js';
import { formatTsv } from '../../formats/tables/tsv.js';
import { SEGMENTATION_KEYS } from '../../mapping/selector.js';
import type { Write } from '../../plan-file/operations.js';
import { cached, groupBy, lookUp, unique } from '../../support/collections.js';
import { folderOf, joinPath } from '../../support/paths.js';
import { listSome, plural } from '../../support/words.js';
import { targetOf, type Trace } from '../name/item.js';
import type { Segmentation as Labelled } from '../read/label-names.js';

type Segmentation = Labelled<Trace>;
type Labels = Segmentation['labels'];

const BACKGROUND: Label = { name: 'Background', abbreviation: 'BG', mapping: 0 };

function labelTable(target: string, labels: Labels, findings: Finding[]): Write {
  const columns = (['abbreviation', 'color', 'mapping'] as const).filter((column) =>
    [...labels.values()].some((label) => label?.[column] !== undefined),
  );
  const further = unique([...labels.values()].flatMap((label) => Object.keys(label?.more ?? {})));
  const rows = [[0, BACKGROUND] as const, ...labels]
    .map(([index, label]) => ({ index, ...(label ?? { name: `unnamed-${index}` }) }))
    .sort((a, b) => a.index - b.index);
  for (const column of ['name', 'abbreviation'] as const) {
    const shared = [...groupBy(rows, (row) => row[column])].filter(
      ([text, same]) => text !== undefined && same[1],
    );
    for (const [text = '', same] of shared)
      for (const row of same) if (row.index !== 0) row[column] = `${text}-${row.index}`;
    const message = `Labels that share their ${column} get their index after it: ${listSome(shared.map(([text = '']) => text))}.`;
    if (shared.length > 0) findings.push(finding('labels-renamed', target, message));
  }
  const text = formatTsv({
    header: ['index', 'name', ...columns, ...further],
    rows: rows.map((row) => [
      row.index,
      row.name,
      ...columns.map((column) => row[column]),
      ...further.map((column) => lookUp(row.more, column)),
    ]),
  });
  return { op: 'write', target, text };
}

/** A further column on which the images' tables differ is about the images, and not about the labels. */
function withSharedColumns(common: Labels, images: readonly Segmentation[]): Labels {
  const differing = new Set<string>();
  for (const labels of new Set(images.map((image) => image.labels)))
    for (const [index, label] of labels)
      for (const [column, cell] of Object.entries(label?.more ?? {}))
        if (lookUp(common.get(index)?.more, column) !== cell) differing.add(column);
  const kept = ({ more = {} }: Label): Record<string, string> =>
    Object.fromEntries(Object.entries(more).filter(([column]) => !differing.has(column)));
  return new Map([...common].map(([index, label]) => [index, label && { ...label, more: kept(label) }]));
}

/** For each label, the name that most images give it. An unnamed label has no vote. */
function commonLabels(images: readonly Segmentation[]): Labels {
  const votes = new Map<number, Map<string, { label: Label; count: number }>>();
  for (const { labels } of images) {
    for (const [index, label] of labels) {
      const names = cached(votes, index, () => new Map<string, { label: Label; count: number }>());
      if (label) cached(names, label.name, () => ({ label, count: 0 })).count++;
    }
  }
  return new Map(
    [...votes].map(([index, names]) => [
      index,
      [...names.values()].sort((a, b) => b.count - a.count)[0]?.label,
    ]),
  );
}

function disagreement({ labels }: Segmentation, common: Labels): string | undefined {
  for (const [index, label] of labels) {
    const usual = common.get(index)?.name;
    if (label?.name !== usual)
      return `Label ${index} is ${label ? `"${label.name}"` : 'unnamed'} here and "${usual ?? ''}" in other images.`;
  }
  return undefined;
}

/** Fills gaps from images of the same scheme, unless the image's own names show that it is unlike them. */
function withBorrowedNames(images: readonly Segmentation[]): Segmentation[] {
  return [...groupBy(images, ({ scheme }) => scheme).values()].flatMap((alike) => {
    const common = commonLabels(alike);
    return alike.map((image) => {
      if (![...image.labels.values()].includes(undefined)) return image;
      const labels: Labels = new Map(
        [...image.labels].map(([index, label]) => [index, label ?? common.get(index)]),
      );
      return disagreement({ ...image, labels }, common) ? image : { ...image, labels };
    });
  });
}

const keyOf = ({ item }: Segmentation): Entities => pickEntities(item.name.entities, SEGMENTATION_KEYS);
const tableName = (entities: Entities): string => formatName({ entities, suffix: 'dseg', extension: '.tsv' });

function unnamedFinding(images: [Segmentation, ...Segmentation[]], path: string): Finding[] {
  const unnamed = [
    ...new Set(
      images.flatMap(({ labels }) => [...labels].flatMap(([index, label]) => (label ? [] : [index]))),
    ),
  ];
  if (unnamed.length === 0) return [];
  const key = keyOf(images[0]);
  // In the form that --labels takes.
  const selector =
    (Object.keys(key).length === 1 ? (key.atlas ?? key.seg) : undefined) ??
    tableName(key).replace('.tsv', '');
  const message = `No name is known for ${plural(unnamed.length, 'label')} of ${selector}: ${listSome(unnamed.sort((a, b) => a - b))}.`;
  return [finding('unnamed-labels', path, message, images[0].item.rule.name)];
}

/** A table beside an image also applies to its neighbours with more entities, so they need their own. */
function spreadOwnTables(images: readonly Segmentation[], own: Set<Segmentation>): void {
  for (const neighbours of groupBy(images, ({ item }) => folderOf(targetOf(item))).values()) {
    const withOwn = neighbours.filter((image) => own.has(image));
    for (const image of neighbours) {
      if (withOwn.some(({ item }) => includesEntities(image.item.name.entities, item.name.entities)))
        own.add(image);
    }
  }
}

function tablesOfDataset(dataset: string, images: readonly Segmentation[], findings: Finding[]): Write[] {
  const groups = [...groupBy(images, (image) => tableName(keyOf(image)))].map(([name, same]) => ({
    target: joinPath(dataset, name),
    key: keyOf(same[0]),
    images: withBorrowedNames(same) as typeof same,
  }));
  const own = new Set<Segmentation>();
  const shared = groups.flatMap((group): Write[] => {
    // dseg.tsv at the top would apply to seg-x_dseg too. Only a table lower down overrides it.
    const shadowed = groups.some((other) => other !== group && includesEntities(group.key, other.key));
    const common = commonLabels(group.images);
    for (const image of group.images) {
      const message = disagreement(image, common);
      if (message)
        findings.push(finding('labels-disagree', image.item.file.path, message, image.item.rule.name));
      if (message || shadowed) own.add(image);
    }
    findings.push(...unnamedFinding(group.images, shadowed ? group.images[0].item.file.path : group.target));
    const described = group.images.filter((image) => !own.has(image));
    return described.length === 0
      ? []
      : [labelTable(group.target, withSharedColumns(commonLabels(described), described), findings)];
  });
  spreadOwnTables(
    groups.flatMap((group) => group.images),
    own,
  );
  const beside = [...own].map(({ item, labels }): Write => ({
    ...labelTable(targetOf(item, '.tsv'), labels, findings),
    subject: item.name.entities.sub,
  }));
  return [...shared, ...beside];
}

/** One dseg.tsv for each segmentation of each dataset, and one beside each image that it would misdescribe. */
export function labelTables(images: readonly Segmentation[]): { tables: Write[]; findings: Finding[] } {
  const findings: Finding[] = [];
  const tables = [...groupBy(images, ({ item }) => item.dataset)].flatMap(([dataset, same]) =>
    tablesOfDataset(dataset, same, findings),
  );
  return { tables, findings };
}
