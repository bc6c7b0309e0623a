import { FormatError } from '../../findings/finding.js';
import { attempt } from './account.js';
import { likelySeparators, splitRows, withoutTrailingBlanks, type Row, type Separator } from './rows.js';
import { headerKey, isBlankCell, isNumeric } from './table.js';

/** Tells a kind of table by its header, as `headerKey` spells it. */
export type HeaderTest = (keys: string[], separator: Separator) => boolean;

/** A text's rows under one separator, parted at the header. */
export interface Layout {
  separator: Separator;
  titles: Row[];
  header: Row;
  body: Row[];
  comments: Row[];
}

const MOST_TITLES = 20;

const filled = ({ cells }: Row): number => cells.filter(Boolean).length;
const isComment = ({ cells }: Row): boolean => cells[0]?.startsWith('#') === true;

/** Where no names are known: the first row of several cells, if what stands above it can only be a title. */
function firstWideRow(rows: readonly Row[]): number {
  const at = rows.findIndex((row) => filled(row) > 1 && !/^#(\s|#|$)/.test(row.cells[0] ?? ''));
  const [cells = [], next = []] = [rows[at]?.cells, rows[at + 1]?.cells];
  const isData = cells.every((cell) => isNumeric(cell) || isBlankCell(cell));
  const above = rows.slice(0, at).filter((row) => !isComment(row));
  // The header of pandas over one column has one name.
  const lone = above.findLast((row) => row.cells.length === cells.length && !row.cells[0]);
  if (lone && isNumeric(cells[0] ?? '')) return rows.indexOf(lone);
  return above.length === 0 || isData || (!cells.some(isNumeric) && next.some(isNumeric)) ? at : -1;
}

function layoutBy(
  text: string,
  separator: Separator,
  isHeader: HeaderTest | undefined,
  least = 2,
): Layout | undefined {
  const all = splitRows(text, separator);
  const rows = separator === ' ' ? all.filter((row) => !isComment(row)) : all;
  const top = rows.slice(0, MOST_TITLES + 1);
  const at = isHeader
    ? top.findIndex(({ cells }) => cells.length >= least && isHeader(cells.map(headerKey), separator))
    : least > 1
      ? firstWideRow(top)
      : top.findIndex((row) => !isComment(row));
  const header = rows[at];
  if (!header) return undefined;
  const width = withoutTrailingBlanks(header.cells).length;
  const isData = (row: Row): boolean =>
    !isComment(row) ||
    (filled(row) > 1 && (row.cells.length === width || !/^#(\s|#|$)/.test(row.cells[0] ?? '')));
  const below = rows.slice(at + 1);
  return {
    separator,
    titles: rows.slice(0, at),
    header,
    body: below.filter(isData),
    comments: separator === ' ' ? all.filter(isComment) : below.filter((row) => !isData(row)),
  };
}

/** A cell with a space in it is quoted, or has wider gaps around it. */
function bySpaces(text: string, isHeader: HeaderTest | undefined): Layout | undefined {
  const layout = layoutBy(text, ' ', isHeader);
  if (!layout) return undefined;
  const lines = text.split('\n');
  const byGaps = ({ line }: Row): Row => ({ line, cells: lines[line - 1]?.trim().split(/\s{2,}/) ?? [] });
  const isOfWidth = (width: number) => (row: Row) => row.cells.length === width;
  for (const header of [layout.header, byGaps(layout.header)].filter(({ cells }) => cells.length > 1)) {
    const width = header.cells.length;
    const body = layout.body.map((row) => [row, byGaps(row)].find(isOfWidth(width)) ?? row);
    if (body.every(isOfWidth(width)) || body.every(isOfWidth(width + 1))) return { ...layout, header, body };
  }
  const width = layout.header.cells.length;
  const odd = layout.body.find((row) => ![row, byGaps(row)].some(isOfWidth(width)));
  // Words without a number among them are one column of text.
  if (!layout.body.some(({ cells }) => cells.length > 1 && cells.some(isNumeric))) return undefined;
  throw new FormatError(
    `Line ${odd?.line ?? 0} does not fit the header. Put quotes around a cell with spaces.`,
  );
}

/** The share of the rows that are as wide as the header, with or without R's row names. */
function fitOf(layout: Layout | FormatError): number {
  if (layout instanceof FormatError) return 0;
  const { header, body } = layout;
  const fitting = [0, 1].map(
    (more) => body.filter(({ cells }) => cells.length === header.cells.length + more).length,
  );
  return body.length === 0 ? 1 : Math.max(...fitting) / body.length;
}

/** The layouts that fit the text best. Spaces part columns only where nothing else does. */
export function findLayouts(text: string, isHeader: HeaderTest | undefined): Layout[] {
  const found = likelySeparators(text).flatMap((each) => attempt(() => layoutBy(text, each, isHeader)) ?? []);
  const [tabs] = found.filter(
    (each) => 'separator' in each && each.separator === '\t' && each.titles.length === 0,
  );
  const best = Math.max(...found.map(fitOf));
  const layouts = tabs ? [tabs] : found.filter((each) => fitOf(each) === best);
  const sound = layouts.filter((each) => 'separator' in each);
  // What was taken for a title may be a header with spaces in it.
  if (sound.length > 0 && (isHeader || sound.some(({ titles }) => titles.length === 0))) return sound;
  const spaced = attempt(() => bySpaces(text, isHeader));
  if (spaced && 'separator' in spaced)
    return sound.length > 0 && spaced.titles.length > 0 ? sound : [...sound, spaced];
  const fault = layouts[0] ?? spaced;
  if (sound.length === 0 && fault instanceof FormatError) throw fault;
  return sound.length > 0 ? sound : [layoutBy(text, '\t', isHeader, 1) ?? []].flat();
}
