import type { Archive } from '../../archive/archive.js';
import type { Inspection, Readable, Request } from '../../archive/inspect.js';
import { nameProblem } from '../../bids/check-name.js';
import { REQUIRED_COLUMNS, type Metadata } from '../../bids/metadata.js';
import { FormatError, type Problem } from '../../findings/finding.js';
import type { Conversion } from '../../formats/convert.js';
import { editTable } from '../../formats/text/edits.js';
import type { Surface } from '../../formats/freesurfer/surface.js';
import { arrangeGradients, formatGradients, parseGradients } from '../../formats/text/gradients.js';
import { parseSidecar } from '../../formats/text/json.js';
import type { LabelTable } from '../../formats/text/label-table.js';
import { volumeCount } from '../../formats/nifti/header.js';
import type { OctreeMask } from '../../formats/octree-mask.js';
import { headerKey, readTable } from '../../formats/text/table.js';
import { decodeText, isPlainUtf8 } from '../../formats/text/text.js';
import { toTsv, type Tsv } from '../../formats/text/tsv.js';
import { groupBy, lookUp } from '../../support/collections.js';
import { LIMITS } from '../../support/limits.js';
import { baseName, withoutExtension } from '../../support/paths.js';
import type { InspectLevel } from '../../plan-file/choices.js';
import { legacyContent, stubTarget } from '../examine-legacy.js';
import type { Item } from '../name/items.js';
import { depthOfReading, judgeImage, type ImageVerdict } from '../judge-image.js';
import {
  filesOf,
  isImage,
  pairedDataOf,
  roleOf,
  statedCompanion,
  type Companion,
  type Unit,
} from '../match/units.js';

/** What an item's files hold. */
export interface Content {
  image?: ImageVerdict;
  /** A table in its BIDS form, and the text that it has now if that is plain UTF-8. */
  table?: { tsv: Tsv; text: string | undefined };
  sidecar?: { source: string; fields: Metadata; plain: boolean };
  /** How the file becomes its BIDS form, where it is not that already, and the file that holds its data if it does not. */
  conversion?: Conversion;
  data?: string | undefined;
  /** Sidecar fields that the file itself states. */
  known?: Metadata;
  vertices?: number;
  embeddedLabels?: { values: number[]; table: LabelTable };
  /** What a surface or a mask says of its place in space. */
  placement?: Surface['placement'];
  octree?: Omit<OctreeMask, 'visit'>;
  remarks?: Problem[];
  /** `text` is present where the file must be rewritten. */
  gradients: { source: string; extension: string; text: string | undefined }[];
}

export type Inspections = Map<string, Inspection>;

const GRADIENT_ROWS: Record<string, number> = { '.bval': 1, '.bvec': 3 };

export function requestFor(file: Companion, item: Item | undefined, level: InspectLevel): Request {
  const [{ path }, extension] = [file, roleOf(file)];
  if (item?.part) return { read: 'nothing' };
  if (item?.rule.action.convert)
    return item.rule.action.convert === 'mgh'
      ? { read: 'mgh' }
      : { read: 'bytes', limit: LIMITS.legacyBytes };
  if (item && path === item.file.path) {
    const data = pairedDataOf(item);
    if (isImage(path)) return { read: depthOfReading(item, level), data };
    if (/\.(gii|nii)$/.test(extension))
      return {
        read: `${extension.endsWith('.gii') ? 'gifti' : 'cifti'}${item.name.suffix === 'dseg' ? '-labels' : ''}`,
      };
    if (item.name.extension === '.tsv') return { read: 'bytes', limit: LIMITS.tableBytes };
  } else if (item && (extension === '.json' || extension in GRADIENT_ROWS)) {
    return { read: 'bytes', limit: LIMITS.sidecarBytes };
  }
  return { read: level === 'all' ? 'gzip' : 'nothing' };
}

export async function inspectUnit(
  unit: Unit,
  item: Item | undefined,
  context: { archive: Archive; level: InspectLevel; ahead: Inspections },
): Promise<Inspections> {
  const inspections: Inspections = new Map();
  for (const file of filesOf(unit)) {
    const { path, problem } = file;
    inspections.set(
      path,
      problem
        ? { unavailable: problem }
        : (context.ahead.get(path) ??
            (await context.archive.inspect(path, requestFor(file, item, context.level)))),
    );
  }
  const own = inspections.get(unit.file.path);
  const real =
    item?.rule.action.convert && own && 'size' in own ? stubTarget(unit.file.path, own) : undefined;
  if (real && !inspections.has(real))
    inspections.set(
      real,
      await context.archive.inspect(real, requestFor({ path: real }, item, context.level)),
    );
  return inspections;
}

function readTableContent({ rule, name }: Item, bytes: Buffer): Content['table'] {
  const text = decodeText(bytes);
  const { columns } = rule.action;
  const required = lookUp(REQUIRED_COLUMNS, name.suffix) ?? [];
  const { rename = {} } = rule.action.edit.columns ?? {};
  const oldName = (column: string): string =>
    Object.keys(rename).find((old) => rename[old] === column && text.includes(old)) ?? column;
  const table = editTable(
    readTable(text, (columns ? Object.values(columns) : required).map(oldName)),
    rule.action.edit.columns,
  );
  if (!columns && table.header.includes('')) throw new FormatError('A column has no name.');
  const others = table.header.filter((column) => !required.includes(headerKey(column)));
  const pairs = columns
    ? Object.entries(columns)
    : [...required, ...others].map((column) => [column, column] as const);
  const tsv = toTsv(table, pairs, { measurements: columns !== undefined });
  const [, twice] =
    [...groupBy(name.suffix === 'scans' ? tsv.rows : [], ([file]) => file).values()].find(
      (same) => same[1],
    ) ?? [];
  if (twice) throw new FormatError(`It lists ${twice[0] ?? ''} twice.`);
  const missing = required.find((column) => !tsv.header.includes(column));
  if (missing) throw new FormatError(`BIDS requires the column ${missing}, which the rule does not give it.`);
  return { tsv, text: isPlainUtf8(bytes) ? bytes.toString() : undefined };
}

function readGradients(file: Companion, bytes: Buffer, volumes: number): Content['gradients'][number] {
  const [source, extension] = [file.path, roleOf(file)];
  const rows = parseGradients(decodeText(bytes));
  const arranged = arrangeGradients(rows, { rows: GRADIENT_ROWS[extension] ?? 0, volumes });
  if (!arranged)
    throw new FormatError(`Its ${rows.flat().length} numbers do not fit the image's ${volumes} volumes.`);
  return {
    source,
    extension,
    text: arranged === rows && isPlainUtf8(bytes) ? undefined : formatGradients(arranged),
  };
}

function readInto(content: Content, item: Item, file: Companion, inspection: Readable): Problem | undefined {
  const { damage, bytes, header, surface } = inspection;
  if (damage) throw new FormatError(damage);
  if (surface) Object.assign(content, { vertices: surface.vertices, embeddedLabels: surface.labels });
  if (header) {
    const verdict = judgeImage(item, inspection, header);
    if ('code' in verdict) return verdict;
    content.image = verdict;
  }
  const [{ path }, extension] = [file, roleOf(file)];
  if (path === item.file.path && inspection.size === 0) throw new FormatError('It is empty.');
  if (!bytes) return undefined;
  if (item.rule.action.convert) Object.assign(content, legacyContent(item, bytes));
  else if (path === item.file.path) content.table = readTableContent(item, bytes);
  else if (extension === '.json')
    content.sidecar = { source: path, fields: parseSidecar(bytes), plain: isPlainUtf8(bytes) };
  else if (content.image && !nameProblem({ ...item.name, extension }, item.dataset !== '')) {
    content.gradients.push(readGradients(file, bytes, volumeCount(content.image.header)));
  }
  return undefined;
}

function missingGradients(item: Item, { gradients }: Content): Problem | undefined {
  const wanted = Object.keys(GRADIENT_ROWS)
    .filter((role) => !gradients.some(({ extension }) => extension === role))
    .map((role) => baseName(statedCompanion(item, role) ?? withoutExtension(item.file.path) + role));
  if (wanted.length === 0) return undefined;
  const hint = item.rule.action.gradients
    ? 'Such a file goes with one scan only.'
    : "Give other names in the rule's gradients:.";
  return { code: 'missing-companion', message: `The diffusion scan lacks ${wanted.join(' and ')}. ${hint}` };
}

/** An item's content, or why the item must be kept. */
export function examine(item: Item, inspections: Inspections): Content | Problem {
  const { convert } = item.rule.action;
  const standsFor = convert && [...inspections.keys()].find((path) => path !== item.file.path);
  const content: Content = {
    gradients: [],
    data: standsFor ?? pairedDataOf(item),
    ...(convert === 'mgh' && { conversion: { from: 'mgh' } }),
    ...item.part,
  };
  for (const file of standsFor ? [{ path: standsFor }] : filesOf(item)) {
    const inspection = inspections.get(file.path);
    const name = baseName(file.path);
    if (!inspection || 'unavailable' in inspection)
      return { code: 'missing-companion', message: `${name} cannot be read.` };
    try {
      const problem = readInto(content, item, file, inspection);
      if (problem) return problem;
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      return {
        code: 'damaged-file',
        message: file === item.file ? error.message : `${name}: ${error.message}`,
      };
    }
  }
  const header = item.part?.image?.header;
  const verdict = header && judgeImage(item, { gzipped: true }, header);
  if (verdict && 'code' in verdict) return verdict;
  return (item.name.suffix === 'dwi' && item.dataset === '' && missingGradients(item, content)) || content;
}
