import { STANDARD_LABELS } from '../../../bids/standard.js';
import { FormatError } from '../../../findings/finding.js';
import { editTable, type Edit } from '../../text/edits.js';
import { Account, OtherKindOfTable } from '../account.js';
import { readTable } from '../read-table.js';
import { isBlankCell, isNumeric } from '../table.js';
import { entriesUnderHeader, isLabelHeader } from './columns.js';
import { WHOLE_NUMBER, type Entry } from './entry.js';
import { entriesOfLines } from './lines.js';
import { entriesInMarkup } from './markup.js';

export interface Label {
  name: string;
  abbreviation?: string;
  color?: string;
  /** The number of the standard BIDS label that it belongs to. */
  mapping?: number;
  /** The table's further columns. */
  more?: Record<string, string>;
}

export type LabelTable = ReadonlyMap<number, Label>;

/** Whether a name is one that tables give to what lies in no region. */
export function namesNothing(name: string): boolean {
  return /unknown|unclassified|unlabel+ed|unassigned|background|hintergrund|achtergrond|medial.?wall|^(no[nt].?brain|other|fondo?|clear.*|none|nothing|void|empty|air|outside|exterior|bg|\?+)$/i.test(
    name,
  );
}

function toLabel({ line, name, abbreviation, color, mapping, more }: Entry): Label {
  if (color !== undefined && !/^#?[\da-f]{6}([\da-f]{2})?$/i.test(color)) {
    throw new FormatError(`Line ${line}: the colour "${color}" is not of the form #rrggbb.`);
  }
  const standard = mapping === undefined || !WHOLE_NUMBER.test(mapping) ? undefined : parseInt(mapping, 10);
  if (mapping !== undefined && STANDARD_LABELS[standard ?? -1] === undefined) {
    throw new FormatError(`Line ${line}: the mapping "${mapping}" is not a standard BIDS label, 0 to 11.`);
  }
  return {
    name: name.replace(/\s+/g, ' ').normalize('NFC'),
    ...(abbreviation !== undefined && { abbreviation }),
    ...(color !== undefined && { color: `#${color.replace('#', '').slice(0, 6).toLowerCase()}` }),
    ...(standard !== undefined && { mapping: standard }),
    ...(more && { more }),
  };
}

/** MRtrix lists a region under each name that it has had, with the same short name or colour. */
function isAlias({ name, abbreviation, color }: Label, earlier: Label): boolean {
  if (abbreviation !== undefined) return abbreviation === earlier.abbreviation;
  return color !== undefined && color === earlier.color && name.startsWith(earlier.name);
}

function labelsOf(entries: readonly Entry[], account: Account): LabelTable {
  const labels = new Map<number, Label>();
  const [nameless, aliases]: [Entry[], Entry[]] = [[], []];
  for (const entry of entries) {
    if (!WHOLE_NUMBER.test(entry.index))
      throw new FormatError(`Line ${entry.line}: the index "${entry.index}" is not a whole number.`);
    if (isBlankCell(entry.name)) {
      nameless.push(entry);
      continue;
    }
    const [index, label] = [parseInt(entry.index, 10), toLabel(entry)];
    const earlier = labels.get(index) ?? label;
    if (earlier.name === label.name) labels.set(index, label);
    else if (isAlias(label, earlier)) aliases.push(entry);
    else
      throw new FormatError(
        `Line ${entry.line}: the index ${index} is both "${earlier.name}" and "${label.name}".`,
      );
  }
  if ([...labels.values()].every(({ name }) => isNumeric(name)))
    throw new OtherKindOfTable('It names no label.');
  account.leaveOut(nameless, 'a label without a name');
  account.leaveOut(aliases, 'a second name for one label');
  return labels;
}

/** Reads a label table with a header, or as any usual tool writes it. docs/tables.md shows the forms. */
export function parseLabelTable(text: string, account = new Account(), edit?: Edit): LabelTable {
  const marked = entriesInMarkup(text, account);
  if (marked) return labelsOf(marked, account);
  const uncommented = text.replace(/^#(?!.*[\t,;]).*$|^#.*\bR\s+G\s+B\b.*$/gm, '');
  return (
    readTable(
      uncommented,
      {
        isHeader: isLabelHeader,
        read: (table, own) => labelsOf(entriesUnderHeader(editTable(table, edit)), own),
      },
      account,
    ) ?? labelsOf(entriesOfLines(text, account), account)
  );
}

/** Whether a table that has been read is already as BIDS wants it. */
export function isBidsLabelTable(text: string, table: LabelTable): boolean {
  const [header = '', ...rows] = text.trimEnd().split('\n');
  const names = new Set([...table.values()].map(({ name }) => name));
  return /^index\tname(\t|$)/.test(header) && !/\tabbr(\t|$)/.test(header) && rows.length === names.size;
}
