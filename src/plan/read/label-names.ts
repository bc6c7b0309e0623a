import type { Archive } from '../../archive/archive.js';
import { labelsIn } from '../../bids/proposed-file.js';
import { finding, FormatError, type Finding } from '../../findings/finding.js';
import { sha256Of } from '../../formats/bytes/file-bytes.js';
import type { Content } from '../../formats/format.js';
import { FORMATS } from '../../formats/list.js';
import type { Edit } from '../../formats/text/edits.js';
import {
  isBidsLabelTable,
  namesNothing,
  parseLabelTable,
  type Label,
  type LabelTable,
} from '../../formats/tables/labels/label-table.js';
import { readTableFile } from '../../formats/tables/table-file.js';
import { isPlainUtf8 } from '../../formats/text/text.js';
import { groupFolder } from '../../mapping/match-rules.js';
import { labelFactsFor } from '../../mapping/selector.js';
import { fillTemplate } from '../../mapping/template.js';
import type { Fact, LabelSource } from '../../mapping/types.js';
import { cached, lookUp } from '../../support/collections.js';
import { LIMITS } from '../../support/limits.js';
import { baseName, extensionOf, simplifyPath } from '../../support/paths.js';
import { listSome } from '../../support/words.js';
import type { IdLabels } from '../name/id-labels.js';
import { selectable, type Item } from '../name/item.js';
import type { ReplacedIds } from '../../bids/replaced-ids.js';
import { checkMappingColumn, withoutFalseMappings } from './mapping-column.js';
import { shiftedNames } from './shifted-table.js';

/** A discrete segmentation, with what its own sources call its labels. */
export interface Segmentation<I = Item> {
  item: I;
  /** Every label but 0; the name is absent where no source has one. */
  labels: ReadonlyMap<number, Label | undefined>;
  /** Images with the same scheme number their labels alike, so one may borrow a name from another. */
  scheme: string;
  /** The archive's table for this image, if it is valid BIDS as it is and names every label. */
  ownTable: string | undefined;
  /** It has no table, and its names are only the standard's. */
  isAssumed?: boolean;
  /** The names that its labels would have if the table counted as the image does, where it does not. */
  shifted?: Map<number, string> | undefined;
}

export function assumedLabels({ item, labels }: Segmentation): Finding {
  const names = [...labels.values()].flatMap((label) => label?.name ?? []);
  const message = `It has no table, so its labels are taken as the standard's: ${listSome(names)}.`;
  return finding('assumed-labels', item.file.path, message, item.rule.name);
}

const TABLES_HELD = 256;

/** Two rules may read one table with different edits. */
const readingOf = (path: string, edit: Edit | undefined): string => JSON.stringify([path, edit]);

/** The first table names a label; later ones add a colour or the like if they call it the same. */
function lookUpLabel(tables: readonly LabelTable[], index: number): Label | undefined {
  const [first, ...later] = tables.flatMap((table) => table.get(index) ?? []);
  return (
    first &&
    later.filter(({ name }) => name === first.name).reduce((own, other) => ({ ...other, ...own }), first)
  );
}

function withoutIds(label: Label | undefined, replaced: ReplacedIds | undefined): Label | undefined {
  if (!label || !replaced) return label;
  const more = Object.entries(label.more ?? {}).map(
    ([column, cell]) => [column, replaced.hideInCell(cell, column)] as const,
  );
  return {
    ...label,
    name: replaced.hideInCell(label.name, 'name'),
    ...(label.more && { more: Object.fromEntries(more) }),
  };
}

/** Finds the names of each segmentation's labels: the lab's tables, then one beside the image, then the rule's. */
export class LabelNames {
  readonly findings: Finding[] = [];
  readonly #tables = new Map<string, Promise<LabelTable | undefined>>();
  readonly #labelSets = new Map<string, Segmentation['labels']>();
  readonly #reported = new Set<string>();
  readonly #valid = new Set<string>();

  constructor(
    private readonly archive: Archive,
    private readonly facts: readonly Fact<LabelSource[]>[],
    private readonly ids: IdLabels,
  ) {}

  async #read(path: string, edit?: Edit): Promise<LabelTable | undefined> {
    const findings = this.#reported.has(readingOf(path, edit)) ? [] : this.findings;
    this.#reported.add(readingOf(path, edit));
    try {
      const bytes = await this.archive.bytesOf(path, LIMITS.tableBytes);
      const own = FORMATS.find(({ labels }) => labels && path.endsWith(labels.extension))?.labels;
      if (own) return own.read(bytes);
      const {
        content: table,
        text,
        account,
      } = readTableFile(bytes, (each, notes) => parseLabelTable(each, notes, edit));
      findings.push(
        ...account.remarks.map(({ code, message }) => finding(code, path, message)),
        ...checkMappingColumn(path, text, table, edit),
      );
      const sound = withoutFalseMappings(table);
      if (!edit && sound === table && isPlainUtf8(bytes) && isBidsLabelTable(text, table))
        this.#valid.add(readingOf(path, edit));
      return sound;
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      findings.push(finding('unreadable-labels', path, error.message));
      return undefined;
    }
  }

  async #inArchive(path: string | undefined, edit?: Edit): Promise<LabelTable | undefined> {
    if (path === undefined || !this.archive.has(path)) return undefined;
    // A session's own table is soon of no more use.
    if (this.#tables.size > TABLES_HELD) this.#tables.clear();
    return cached(this.#tables, readingOf(path, edit), () => this.#read(path, edit));
  }

  async #load(source: LabelSource, { file, match, captures }: Item): Promise<LabelTable | undefined> {
    if ('table' in source) return source.table;
    const folder = source.file.startsWith('/') ? '' : groupFolder(file.path, match);
    const table = await this.#inArchive(
      simplifyPath(`${folder}/${fillTemplate(source.file, (name) => lookUp(captures, name))}`),
    );
    const { offset, prefix } = source;
    if (!table || (!offset && !prefix)) return table;
    return new Map(
      [...table].map(([index, label]) => [index + offset, { ...label, name: prefix + label.name }]),
    );
  }

  /** Most sessions have the same labels, and then hold one copy of them. */
  #shared(entries: [number, Label | undefined][]): Segmentation['labels'] {
    return cached(this.#labelSets, sha256Of(JSON.stringify(entries)), () => new Map(entries));
  }

  /** Where the voxels were not read, every known label is listed. Where they are no labels, the gate will say so. */
  async describe(item: Item, { voxels, embeddedLabels }: Content): Promise<Segmentation | undefined> {
    const values = embeddedLabels?.values ?? (voxels && labelsIn(voxels));
    if (voxels && !values) return undefined;
    const { file, rule, name, companions } = item;
    const facts = labelFactsFor(this.facts, selectable(item));
    const { unit: inherited, isBorrowed } =
      item.inherits?.findLast(({ unit }) => extensionOf(unit.file.path) === '.tsv') ?? {};
    const companion = companions.find(({ path }) => extensionOf(path) === '.tsv')?.path;
    const beside = companion ?? inherited?.file.path;
    const action = companion ? rule.action : inherited?.match?.rule.action;
    const edit = action && 'edit' in action ? action.edit.columns : undefined;
    const own = await this.#inArchive(beside, edit);
    const load = (sources: LabelSource[]): Promise<(LabelTable | undefined)[]> =>
      Promise.all(sources.map((source) => this.#load(source, item)));
    const isDefault = (source: LabelSource): boolean => 'table' in source && source.isDefault === true;
    const loaded = [
      ...(await load(facts.flatMap(({ value }) => value))),
      own,
      embeddedLabels?.table,
      ...(await load(rule.action.labels.filter((source) => !isDefault(source)))),
    ].filter((table) => table !== undefined);
    const covers = (table: LabelTable | undefined): boolean =>
      !!values?.every((index) => index === 0 || table?.has(index));
    // An atlas without a table does not have gray matter as its first region.
    const isBare = loaded.length === 0 && beside === undefined && !name.entities.atlas && !name.entities.seg;
    const defaults = isBare ? await load(rule.action.labels.filter(isDefault)) : [];
    const tables = [...loaded, ...defaults.filter(covers)].filter((table) => table !== undefined);
    if (isBorrowed && facts.length === 0) {
      const message = `It has no table of its own, so it inherits that of its neighbour, ${baseName(beside ?? '')}.`;
      this.findings.push(finding('assumed-labels', file.path, message, rule.name));
    }
    const shifted = loaded[0] && values && shiftedNames(loaded[0], values);
    const zero = tables[0]?.get(0)?.name;
    if (zero !== undefined && !namesNothing(zero) && !shifted) {
      this.findings.push(
        finding('label-zero', file.path, `Its table calls 0 "${zero}"; here 0 is Background.`, rule.name),
      );
    }
    if (!values)
      this.findings.push(finding('labels-not-checked', file.path, 'Its voxels were not read.', rule.name));
    const replaced = this.ids.replacedIn(item.ids);
    const indices = (values ?? tables.flatMap((table) => [...table.keys()])).filter((index) => index !== 0);
    return {
      item,
      isAssumed: tables.length > loaded.length,
      shifted,
      labels: this.#shared(indices.map((index) => [index, withoutIds(lookUpLabel(tables, index), replaced)])),
      ownTable:
        item.match.carried &&
        facts.length === 0 &&
        this.#valid.has(readingOf(beside ?? '', edit)) &&
        covers(own)
          ? beside
          : undefined,
      // A table beside one image says nothing of another.
      scheme: JSON.stringify([
        rule.location,
        facts.map(({ location }) => location),
        beside,
        tables.length > loaded.length,
        embeddedLabels && file.path,
      ]),
    };
  }
}
