import { FormatError } from '../../../findings/finding.js';
import type { HeaderTest } from '../find-header.js';
import { usesDecimalCommas, withDecimalPoints } from '../numbers.js';
import { cellsOf, headerKey, isBlankCell, type Table } from '../table.js';
import { hexColor, WHOLE_NUMBER, type Entry } from './entry.js';

// Likeliest first: FreeSurfer's statistics have an Index that only counts rows, beside the SegId.
const THING = '(label|roi|region|struct|structure|seg|segment|parcel|class|tissue)';
const SURE_INDEX = `${THING}(id|index|code|value|number|no|num)|(roi|region|parcel)label|voxelvalue|intensity`;
const INDEX_HEADERS = [SURE_INDEX, 'index', 'id|idx|code|value|number|no|label'];
const NAME_HEADERS = ['name', `${THING}name`, THING, 'description', '(roi|region|parcel)label'];
const OTHER_HEADERS = ['abbreviation|abbr|abbrev', 'colou?r', 'mapping'];
const CHANNELS = ['(color)?r|red', '(color)?g|green', '(color)?b|blue', '(color)?a|alpha'];
/** What a table of volumes says of one image, and not of the label. */
const MEASURES =
  /^(index|name)$|volume|voxels|^n?vox|^(size|count)$|(file|path)(name)?$|^(project|subject|participant|session|scan)(id)?$/;

const fits = (key: string, pattern: string): boolean => new RegExp(`^(${pattern})$`).test(key);

function findColumn(keys: readonly string[], patterns: readonly string[], taken = -1): number {
  const found = patterns.map((pattern) => keys.findIndex((key, at) => at !== taken && fits(key, pattern)));
  return found.find((at) => at >= 0) ?? -1;
}

/** Under two words between spaces, a name may have spaces in it, so such a table is read by its lines. */
export const isLabelHeader: HeaderTest = (keys, separator) => {
  const index = findColumn(keys, INDEX_HEADERS);
  return index >= 0 && findColumn(keys, NAME_HEADERS, index) >= 0 && (separator !== ' ' || keys.length > 2);
};

function indexColumn(table: Table, keys: readonly string[]): number {
  const { header, rows } = table;
  const holdsNumbers = (at: number): boolean => cellsOf(table, at).every((cell) => WHOLE_NUMBER.test(cell));
  // "ROI Label" may be the number or the name.
  const index = findColumn(
    keys.map((key, at) => (key.endsWith('label') && key !== 'label' && !holdsNumbers(at) ? '' : key)),
    INDEX_HEADERS,
  );
  // A data frame's "index" only counts its rows, so beside "label" or "id" it may not be the one meant.
  const rival = keys.findIndex(
    (key, at) =>
      !fits(keys[index] ?? '', SURE_INDEX) &&
      fits(key, INDEX_HEADERS.join('|')) &&
      holdsNumbers(at) &&
      rows.some(({ cells }) => cells[at] !== cells[index]),
  );
  if (rival < 0) return index;
  throw new FormatError(
    `Either ${header[index] ?? ''} or ${header[rival] ?? ''} could hold the voxel values. Rename the other column.`,
  );
}

export function entriesUnderHeader(table: Table): Entry[] {
  const keys = table.header.map(headerKey);
  const index = indexColumn(table, keys);
  const name = findColumn(keys, NAME_HEADERS, index);
  const [abbreviation, color, mapping] = OTHER_HEADERS.map((pattern) => findColumn(keys, [pattern]));
  const found = CHANNELS.map((pattern) => findColumn(keys, [pattern]));
  // Without G and B, R and A are the coordinates of a centroid.
  const channels = found.slice(0, 3).includes(-1) ? [] : found;
  const isFraction = channels
    .slice(0, 3)
    .some((at) => cellsOf(table, at).some((cell) => /^0?\.\d*[1-9]/.test(cell)));
  const hasCommas = usesDecimalCommas(table, []);
  const further = table.header.flatMap((header, at) => {
    if (
      !header ||
      [index, name, abbreviation, color, mapping, ...channels].includes(at) ||
      MEASURES.test(keys[at] ?? '')
    )
      return [];
    const cells = cellsOf(table, at);
    return [{ column: header.replace(/\s+/g, '_'), cells: hasCommas ? withDecimalPoints(cells) : cells }];
  });
  return table.rows.map(({ line, cells }, row) => {
    const cell = (at = -1): string | undefined => (isBlankCell(cells[at] ?? '') ? undefined : cells[at]);
    const more = further.flatMap(({ column, cells: own }) => {
      const text = own[row] ?? '';
      return isBlankCell(text) ? [] : [[column, text] as const];
    });
    return {
      line,
      index: cells[index] ?? '',
      name: cells[name] ?? '',
      abbreviation: cell(abbreviation),
      color: cell(color) ?? hexColor(channels.slice(0, 3).map(cell), isFraction ? 1 : 255),
      mapping: cell(mapping),
      more: more.length > 0 ? Object.fromEntries(more) : undefined,
    };
  });
}
