import type { Archive } from '../../archive/archive.js';
import type { Inspection, Readable, Request } from '../../archive/inspect.js';
import type { Place } from '../../archive/seek-text.js';
import { isSegmentation, nameProblem } from '../../bids/check-name.js';
import type { Metadata } from '../../bids/metadata.js';
import { volumeCount } from '../../bids/proposed-file.js';
import { isAnatomical } from '../../bids/voxels/head.js';
import { FormatError, type Problem } from '../../findings/finding.js';
import { EMPTY, type Ask, type Content } from '../../formats/format.js';
import { formatsFor, neighboursOf } from '../../formats/list.js';
import { joinTables } from '../../formats/tables/join.js';
import { arrangeGradients, formatGradients, parseGradients } from '../../formats/text/gradients.js';
import { parseSidecar } from '../../formats/text/json.js';
import { decodeText, isPlainUtf8 } from '../../formats/text/text.js';
import { joinContents } from '../../formats/volumes.js';
import type { Mapping } from '../../mapping/types.js';
import type { InspectLevel } from '../../plan-file/choices.js';
import { LIMITS } from '../../support/limits.js';
import { baseName, folderOf, joinPath } from '../../support/paths.js';
import { filesOf, pairedDataOf, roleOf, type Companion, type Unit } from '../match/units.js';
import type { IdLabels } from '../name/id-labels.js';
import { statedFields, type Item } from '../name/item.js';

/** What an item's files hold. */
export interface ItemContent extends Content {
  gzipped?: boolean;
  /** Where it has an ID that the lab's table replaces. */
  oldIdIn?: Place | undefined;
  /** Its voxels, or those of another result of its input, lack the contrast that its name assumes. */
  isOtherContrast?: true;
  /** The file that holds its data, if it does not. */
  data?: string | undefined;
  sidecar?: { source: string; fields: Metadata; plain: boolean };
  /** `text` is present where the file must be rewritten. */
  gradients: { source: string; extension: string; values: number[]; text: string | undefined }[];
}

export type Inspections = Map<string, Inspection>;

export interface Reading {
  archive: Archive;
  level: InspectLevel;
  facts: Mapping['metadata'];
  ids: IdLabels;
}

export const GRADIENT_ROWS: Record<string, number> = { '.bval': 1, '.bvec': 3 };

export function depthOfReading({ name: { suffix }, rule }: Item, level: InspectLevel): Ask['read'] {
  const isPreview = level === 'headers' || (level === 'labels' && suffix !== 'dseg' && suffix !== 'mask');
  if (isPreview && !rule.action.alwaysReadVoxels) return 'header';
  if (isSegmentation(suffix)) return 'voxels';
  return level === 'all' || rule.action.alwaysReadVoxels ? 'stream' : 'volume';
}

/** What the rule says of a file. */
export function askFor(item: Item, source: string, read: Ask['read']): Ask {
  const { convert, columns, edit } = item.rule.action;
  const [wasBids, data] = [item.match.carried !== undefined, pairedDataOf(item, source)];
  return {
    read,
    source,
    name: item.name,
    isCompared: !item.volumes && (isSegmentation(item.name.suffix) || isAnatomical(item.name)),
    wasBids,
    convert,
    columns,
    edit: edit.columns,
    data,
  };
}

function fullAsk(item: Item, source: string, { archive, level, facts }: Reading): Ask | undefined {
  const ask = askFor(item, source, depthOfReading(item, level));
  const formats = formatsFor(source, ask);
  if (formats.length === 0) return undefined;
  ask.neighbour = neighboursOf(source).find(archive.has);
  if (formats.some(({ consults }) => consults)) {
    const literal = Object.entries(item.rule.action.sidecar).flatMap(([field, each]) =>
      each.kind === 'literal' ? [[field, each.value] as const] : [],
    );
    ask.stated = { ...Object.fromEntries(literal), ...statedFields(item, facts) };
  }
  return ask;
}

export function requestFor(file: Companion, item: Item | undefined, reading: Reading): Request {
  if (item?.part) return { read: 'nothing' };
  const role = roleOf(file);
  if (item && file !== item.file && (role === '.json' || role in GRADIENT_ROWS))
    return { read: 'bytes', limit: LIMITS.sidecarBytes };
  const isRead = item && (file === item.file || item.volumes?.includes(file.path));
  const ask = isRead ? fullAsk(item, file.path, reading) : undefined;
  const request: Request = ask ?? { read: reading.level === 'all' ? 'gzip' : 'nothing' };
  if (item && file === item.file) request.sought = reading.ids.replacedIn(item.ids)?.replacements;
  return request;
}

export async function inspectUnit(
  unit: Unit,
  item: Item | undefined,
  reading: Reading,
  ahead: Inspections,
): Promise<Inspections> {
  const { archive } = reading;
  const inspections: Inspections = new Map();
  for (const file of filesOf(unit)) {
    const { path, problem } = file;
    const known = problem ? { unavailable: problem } : ahead.get(path);
    const inspection = known ?? (await archive.inspect(path, requestFor(file, item, reading)));
    inspections.set(path, inspection);
    const real =
      'size' in inspection && inspection.standsFor && joinPath(folderOf(path), inspection.standsFor);
    if (real && !inspections.has(real))
      inspections.set(real, await archive.inspect(real, requestFor(file, item, reading)));
  }
  return inspections;
}

function readGradients(file: Companion, bytes: Buffer, volumes: number): ItemContent['gradients'][number] {
  const [source, extension] = [file.path, roleOf(file)];
  const rows = parseGradients(decodeText(bytes));
  const arranged = arrangeGradients(rows, { rows: GRADIENT_ROWS[extension] ?? 0, volumes });
  if (!arranged)
    throw new FormatError(`Its ${rows.flat().length} numbers do not fit the image's ${volumes} volumes.`);
  return {
    source,
    extension,
    values: arranged.flat().map(Number),
    text: arranged === rows && isPlainUtf8(bytes) && !file.isShared ? undefined : formatGradients(arranged),
  };
}

function readCompanion(content: ItemContent, item: Item, file: Companion, bytes: Buffer): void {
  const extension = roleOf(file);
  if (extension === '.json')
    content.sidecar = { source: file.path, fields: parseSidecar(bytes), plain: isPlainUtf8(bytes) };
  else if (content.header && !nameProblem({ ...item.name, extension }, item.dataset !== ''))
    content.gradients.push(readGradients(file, bytes, volumeCount(content.header)));
}

/** An item's content, or why it cannot be had. */
export function examine(item: Item, inspections: Inspections): ItemContent | Problem {
  const own = filesOf(item);
  const standsFor = [...inspections.keys()].find((path) => !own.some((file) => file.path === path));
  const content: ItemContent = { gradients: [], data: standsFor ?? pairedDataOf(item), ...item.part };
  for (const [at, file] of (standsFor ? [{ path: standsFor }] : own).entries()) {
    const [inspection, name] = [inspections.get(file.path), baseName(file.path)];
    if (!inspection || 'unavailable' in inspection)
      return { code: 'missing-companion', message: `${name} cannot be read.` };
    // A condition that never occurred has an empty file.
    if (item.marks && inspection.damage === EMPTY && roleOf(file) !== '.json') continue;
    try {
      if (inspection.damage) throw new FormatError(inspection.damage);
      if (inspection.size === 0 && at === 0) throw new FormatError(EMPTY);
      if (at === 0)
        Object.assign(content, inspection.content, {
          gzipped: inspection.gzipped,
          oldIdIn: inspection.soughtIn,
        });
      else if (inspection.bytes) readCompanion(content, item, file, inspection.bytes);
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      return {
        code: 'damaged-file',
        message: file === item.file ? error.message : `${name}: ${error.message}`,
      };
    }
  }
  if (content.problem || !item.volumes) return content.problem ?? content;
  const parts = [item.file.path, ...item.volumes].map((path, at) => ({
    name: baseName(path),
    content: (inspections.get(path) as Readable).content ?? {},
    isPair: pairedDataOf(item, path) !== undefined,
    marks: item.marks?.[at] ?? {},
  }));
  const joined = item.marks ? joinTables(parts) : joinContents(parts);
  return 'code' in joined ? joined : { ...content, ...joined, voxels: undefined, oldIdIn: undefined };
}
