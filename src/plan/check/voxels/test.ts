import type { Entities } from '../../../bids/entities.js';
import { formatName, type BidsName } from '../../../bids/name.js';
import { volumeCount } from '../../../bids/proposed-file.js';
import type { Region, Sketch } from '../../../bids/voxels/sketch.js';
import type { VoxelCode } from '../../../findings/catalogue.js';
import { sameGrid } from '../../../formats/nifti/header.js';
import { baseName } from '../../../support/paths.js';
import type { Described } from '../../describe/describe.js';
import type { Item, Trace } from '../../name/item.js';
import type { Segmentation } from '../../read/label-names.js';

/** A test that must read voxels, and so is made on a sample. */
export interface Probe {
  decidesFate?: true;
}

/** The described files of one session. */
export interface Scene {
  files: readonly Described[];
  describedOf: (item: Item) => Described | undefined;
  labelsOf: (file: Described) => Segmentation['labels'] | undefined;
}

/** What a line of a mapping is to apply to: all files of a kind, or the one. */
export type Reach = 'kind' | 'file';

export interface Doubt {
  /** A sentence in the user's words. */
  evidence: string;
  /** The line of a mapping that would put it right. */
  correction?: ((reach: Reach) => string | undefined) | undefined;
  /** The files that it is about, if not the one that was tested. */
  about?: readonly Described[];
}

/** `judge` gets a sketch of each file that the test `needs`. A test that needs none runs on every file. */
export interface Test {
  needs?: readonly Described[];
  judge: (sketches: ReadonlyMap<Described, Sketch>) => Doubt | false | undefined;
}

/** Goes by what a name and a sidecar claim, and gives nothing for a file that makes no such claim. */
export interface VoxelCheck extends Probe {
  code: VoxelCode;
  /** The fault is one of a file, and not of its rule. */
  isOfOneFile?: true;
  testOf: (file: Described, scene: Scene) => Test | false | undefined;
}

export const headerOf = ({ candidate }: Described): Described['candidate']['content']['header'] =>
  candidate.content.header;
export const regionsIn = ({ candidate }: Described): Region[] | undefined =>
  candidate.content.voxels?.regions;
export const fieldOf = ({ candidate }: Described, field: string): unknown =>
  candidate.metadata.context.sidecar[field];
export const sessionOf = ({ name: { entities } }: Trace): string =>
  `${entities.sub ?? ''}/${entities.ses ?? ''}`;
export const oldName = ({ item }: Described): string => baseName(item.file.path);

export const isAnatomical = (file: Described): boolean =>
  ['T1w', 'T2w', 'FLAIR', 'PDw'].includes(file.item.name.suffix) &&
  (file.item.name.entities.part ?? 'mag') === 'mag';

export function sourcesOf({ candidate }: Described, { describedOf }: Scene): Described[] {
  return (candidate.metadata.cites.get('Sources') ?? []).flatMap((item) => describedOf(item) ?? []);
}

export function shareGrid(a: Described, b: Described): boolean {
  const [own, other] = [headerOf(a), headerOf(b)];
  return own !== undefined && other !== undefined && sameGrid(own, other);
}

/** A scan that lies under the file: one that it cites, or else one of its own dataset and space. */
export function scanUnder(file: Described, scene: Scene, suffixes: readonly string[]): Described | undefined {
  const { dataset, name } = file.item;
  const fits = (scan: Described): boolean =>
    suffixes.includes(scan.item.name.suffix) &&
    isAnatomical(scan) &&
    scan.item.name.entities.space === name.entities.space &&
    shareGrid(scan, file);
  return (
    sourcesOf(file, scene).find(fits) ??
    scene.files.find((scan) => scan.item.dataset === dataset && fits(scan))
  );
}

/** A name as a selector, without some of its entities. */
export function selectorOf(
  { entities, suffix }: BidsName,
  without: readonly string[] = ['sub', 'ses', 'run'],
): string {
  const kept: Entities = Object.fromEntries(
    Object.entries(entities).filter(([key]) => !without.includes(key)),
  );
  return formatName({ entities: kept, suffix, extension: '' });
}

export const selectorFor = ({ name }: Trace, reach: Reach): string =>
  selectorOf(name, reach === 'file' ? [] : undefined);

/** A rule that gives such files another name, where the path and the dataset are plain enough to spell one. */
export function renamingRule({ item }: Described, entities: Entities, reach: Reach): string | undefined {
  const { file, ids, name, rule, dataset } = item;
  if (!/^[\w./+-]+$/.test(file.path) || !ids.sub || dataset !== `derivatives/${rule.action.dataset ?? ''}`)
    return undefined;
  const placeholders = new Map([
    [ids.ses, '{ses}'],
    [ids.sub, '{sub}'],
  ]);
  const known = [ids.sub, ids.ses]
    .flatMap((id) => id?.replace(/[.+]/g, '\\$&') ?? [])
    .sort((a, b) => b.length - a.length);
  const match = file.path.replace(
    new RegExp(`(?<![a-z\\d])(${known.join('|')})(?![a-z\\d])`, 'gi'),
    (id) => placeholders.get(id) ?? id,
  );
  if (!match.includes('{sub}') || (ids.ses && !match.includes('{ses}'))) return undefined;
  const to = selectorOf({ ...name, entities: { ...name.entities, ...entities } }, ['sub', 'ses']);
  const own = match.replace('{sub}', `{sub:${ids.sub}}`).replace('{ses}', `{ses:${ids.ses ?? ''}}`);
  return `{ match: '${reach === 'file' ? own : match}', to: ${to}, dataset: ${rule.action.dataset ?? ''} }`;
}

/** The `rules:` line for several such rules, if each can be spelt. */
export function rulesLine(rules: readonly (string | undefined)[]): string | undefined {
  return rules.includes(undefined) ? undefined : `rules: [${rules.join(', ')}]`;
}

export function labelsLine(
  file: Described,
  names: readonly (readonly [number, string])[],
  reach: Reach,
): string {
  const entries = names
    .toSorted(([a], [b]) => a - b)
    .map(([label, name]) => `${label}: ${JSON.stringify(name)}`);
  return `labels: { ${selectorFor(file.item, reach)}: { names: { ${entries.join(', ')} } } }`;
}

export function isOneVolume(file: Described): boolean {
  return volumeCount(headerOf(file) ?? { shape: [] }) === 1;
}
