import type { ArchiveFile } from '../../archive/walk.js';
import type { Entities } from '../../bids/entities.js';
import type { Metadata } from '../../bids/metadata.js';
import type { Problem } from '../../findings/finding.js';
import type { Content } from '../../formats/format.js';
import { neighboursOf } from '../../formats/list.js';
import { IMAGE_EXTENSIONS } from '../../formats/nifti/format.js';
import { Surroundings, type SelfDescription } from '../../mapping/conditions.js';
import { findRule, type RuleMatch } from '../../mapping/match-rules.js';
import { fillTemplate } from '../../mapping/template.js';
import type { Mapping } from '../../mapping/types.js';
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
  /** Why it must be kept, where that is known before it has a name. */
  problem?: Problem;
}

const NONE: readonly ArchiveFile[] = [];
const IMAGE_COMPANIONS = ['.json', '.bval', '.bvec', '.tsv'];
const PAIRED_DATA = ['.img', '.img.gz'];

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

/** Where the rule says that the image's .bval or .bvec is. */
export function statedCompanion({ file, match }: Unit, role: string): string | undefined {
  const gradients = match?.rule.action.kind === 'name' ? match.rule.action.gradients : undefined;
  const template = role === '.bval' ? gradients?.bval : role === '.bvec' ? gradients?.bvec : undefined;
  return (
    template &&
    simplifyPath(`${folderOf(file.path)}/${fillTemplate(template, (name) => match?.captures[name])}`)
  );
}

/** The .img that holds a pair's voxels. */
export function pairedDataOf({ companions }: Unit): string | undefined {
  return companions.find(({ path }) => PAIRED_DATA.includes(extensionOf(path)))?.path;
}

function companionExtensions({ file, match }: Unit): string[] {
  const action = match?.rule.action;
  if (action?.kind === 'path') return [];
  if (isImage(file.path))
    return extensionOf(file.path).startsWith('.hdr')
      ? [...PAIRED_DATA, ...IMAGE_COMPANIONS]
      : IMAGE_COMPANIONS;
  if (action?.kind !== 'name' || action.columns || action.convert) return [];
  return /\.d?label\.[gn]ii$/.test(file.path) ? ['.json', '.tsv'] : ['.json'];
}

/** Gives each file its rule. A companion follows its image, unless an earlier rule matches it and the image's does not name it. */
export function formUnits(
  files: readonly ArchiveFile[],
  mapping: Pick<Mapping, 'rules'>,
  self?: SelfDescription,
): Unit[] {
  const surroundings = new Surroundings(
    files.map(({ path }) => path),
    self,
  );
  const units = new Map(
    files.map((file): [string, Unit] => [
      file.path,
      { file, companions: NONE, match: findRule(mapping, file.path, surroundings) },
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
