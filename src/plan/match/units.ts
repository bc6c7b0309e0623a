import type { ArchiveFile } from '../../archive/walk.js';
import type { Entities } from '../../bids/entities.js';
import type { Metadata } from '../../bids/metadata.js';
import type { Problem } from '../../findings/finding.js';
import type { Content } from '../../formats/format.js';
import { dataPathsOf, neighboursOf } from '../../formats/list.js';
import { IMAGE_EXTENSIONS } from '../../formats/nifti/format.js';
import type { Marks } from '../../formats/tables/join.js';
import { Matcher } from '../../mapping/match-rules.js';
import { Surroundings } from '../../mapping/surroundings.js';
import { fillTemplate, resolveOptionals } from '../../mapping/template.js';
import type { Mapping, RuleMatch } from '../../mapping/types.js';
import type { Leave } from '../../plan-file/operations.js';
import { extensionOf, folderOf, simplifyPath, withoutExtension } from '../../support/paths.js';

export interface Companion extends ArchiveFile {
  /** The extension that it stands for, where its name has another or none. */
  role?: string;
  /** Several scans have it, so each gets a copy. */
  isShared?: true;
}

/** A sidecar or label table that applies to several files, by the inheritance principle. */
export interface Describer {
  unit: Unit;
  suffix: string;
  entities: Entities;
  /** Absent for a table. */
  fields?: Metadata;
  /** It is a neighbour's companion. */
  isBorrowed?: true;
}

/** A file with its companions: they share one rule, and are mapped or kept together. */
export interface Unit {
  file: ArchiveFile;
  companions: readonly Companion[];
  match: RuleMatch | undefined;
  /** For one of several files that are made from this one: what it holds. */
  part?: Content;
  /** The sidecars and label tables above it that apply to it, farthest first. */
  inherits?: Describer[];
  /** For a run with a file for each volume: the later ones, in order. Their files are among the companions. */
  volumes?: string[] | undefined;
  /** For a table that is joined from the file and its `volumes`: what each adds to its rows. */
  marks?: Marks[] | undefined;
  /** Why it must be kept, where that is known before it has a name. */
  problem?: Problem | undefined;
  /** The label of its subject, and why it stays in the archive, once the units have been sorted. */
  subject?: string | undefined;
  left?: Pick<Leave, 'fate' | 'rule'> | undefined;
}

/** A file whose rule gives it its own path. */
export interface Carried {
  path: string;
  rule: string | undefined;
}

/** The role of each file of a later volume. */
export const VOLUME = 'volume';
const NONE: readonly ArchiveFile[] = [];
const IMAGE_COMPANIONS = ['.json', '.bval', '.bvec', '.tsv'];

export function isImage(path: string): boolean {
  return IMAGE_EXTENSIONS.includes(extensionOf(path));
}

/** Whether its rule gives it its own path. */
export function isCarried({ match }: Unit): boolean {
  return match?.rule.action.kind === 'path' && !match.rule.action.path;
}

export function filesOf({ file, companions }: Pick<Unit, 'file' | 'companions'>): Companion[] {
  return [file, ...companions];
}

export function roleOf({ role, path }: Pick<Companion, 'role' | 'path'>): string {
  return role ?? extensionOf(path);
}

/** The files of a run's later volumes that hold its headers and voxels. */
export function laterVolumesOf(unit: Unit): string[] | undefined {
  return unit.volumes?.flatMap((path) => [path, pairedDataOf(unit, path) ?? []].flat());
}

/** Where the rule says that the image's .bval or .bvec is. */
export function statedCompanion(
  { file, match }: Pick<Unit, 'file' | 'match'>,
  role: string,
): string | undefined {
  const gradients = match?.rule.action.kind === 'name' ? match.rule.action.gradients : undefined;
  const template = role === '.bval' ? gradients?.bval : role === '.bvec' ? gradients?.bvec : undefined;
  const text = (name: string): string | undefined => match?.captures[name];
  const plain = template && resolveOptionals(template, (name) => text(name) !== undefined);
  return plain && simplifyPath(`${folderOf(file.path)}/${fillTemplate(plain, text)}`);
}

/** The file that holds the voxels of a header: the unit's own, or one of its volumes. */
export function pairedDataOf({ file, companions }: Unit, header = file.path): string | undefined {
  return dataPathsOf(header).find((data) => companions.some(({ path }) => path === data));
}

function companionExtensions({ file, match }: Unit): string[] {
  const action = match?.rule.action;
  if (action?.kind === 'path') return [];
  if (isImage(file.path)) return [...dataPathsOf(file.path).map(extensionOf), ...IMAGE_COMPANIONS];
  if (action?.kind !== 'name' || action.columns || action.convert) return [];
  return /\.d?label\.[gn]ii$/.test(file.path) ? ['.json', '.tsv'] : ['.json'];
}

/** `matches` has each file's rule. A companion follows its image, unless an earlier rule matches it and the image's does not name it. */
export function formUnits(files: Iterable<ArchiveFile>, matches: readonly (RuleMatch | undefined)[]): Unit[] {
  const units = new Map(
    Array.from(files, (file, at): [string, Unit] => [
      file.path,
      { file, companions: NONE, match: matches[at] },
    ]),
  );
  const isNamed = (unit: Unit): boolean => unit.match?.rule.action.kind === 'name';
  // Processing leaves the b-values as they are. The vectors turn with the image, so they serve one scan only.
  const bValues = new Map<string, Companion>();
  // Where x.nii is skipped and x.nii.gz is mapped, x.json belongs with the mapped one.
  for (const unit of [...units.values()].sort((a, b) => Number(isNamed(b)) - Number(isNamed(a)))) {
    if (!units.has(unit.file.path)) continue;
    for (const extension of companionExtensions(unit)) {
      const statedPath = statedCompanion(unit, extension);
      const taken =
        extension === '.bval' &&
        isNamed(unit) &&
        bValues.get(statedPath ?? withoutExtension(unit.file.path) + extension);
      if (taken) {
        unit.companions = [...unit.companions, Object.assign(taken, { isShared: true })];
        continue;
      }
      const stated = units.get(statedPath ?? '');
      const companion = stated ?? units.get(withoutExtension(unit.file.path) + extension);
      if (!companion || companion === unit || companion.companions.length > 0) continue;
      if (!stated && (companion.match?.rank ?? Infinity) < (unit.match?.rank ?? Infinity)) continue;
      const file = stated || extension === '.bval' ? { ...companion.file, role: extension } : companion.file;
      if (extension === '.bval') bValues.set(file.path, file);
      unit.companions = [...unit.companions, file];
      units.delete(companion.file.path);
    }
    for (const path of isNamed(unit) ? neighboursOf(unit.file.path) : []) {
      const neighbour = units.get(path);
      if (neighbour && !neighbour.match && units.delete(path))
        unit.companions = [...unit.companions, neighbour.file];
    }
  }
  return [...units.values()];
}

/** The same without reading a file, so that a rule which asks what one holds does not match. */
export function unitsByPath(files: readonly ArchiveFile[], { rules }: Pick<Mapping, 'rules'>): Unit[] {
  const { find } = new Matcher(rules, new Surroundings(files));
  return formUnits(
    files,
    files.map(({ path }) => find(path)),
  );
}
