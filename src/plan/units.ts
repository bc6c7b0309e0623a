import type { ArchiveFile } from '../archive/walk.js';
import type { Metadata } from '../bids/metadata.js';
import type { Problem } from '../findings/finding.js';
import { Surroundings } from '../mapping/conditions.js';
import { findRule, type RuleMatch } from '../mapping/match-rules.js';
import { IMAGE_EXTENSIONS } from '../mapping/pattern.js';
import type { Mapping } from '../mapping/types.js';
import { extensionOf, withoutExtension } from '../support/paths.js';
import type { Content } from './examine.js';
import type { Describer } from './inheritance.js';

/** A file with its companions: they share one rule, and are mapped or kept together. */
export interface Unit {
  file: ArchiveFile;
  companions: readonly ArchiveFile[];
  match: RuleMatch | undefined;
  /** For one of several files that are made from this one: what it holds. */
  part?: Partial<Content>;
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

export function filesOf({ file, companions }: Pick<Unit, 'file' | 'companions'>): ArchiveFile[] {
  return [file, ...companions];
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

/** Gives each file its rule. A companion follows its image, unless an earlier rule matches it. */
export function formUnits(files: readonly ArchiveFile[], mapping: Mapping, description?: Metadata): Unit[] {
  const surroundings = new Surroundings(
    files.map(({ path }) => path),
    description,
  );
  const units = new Map(
    files.map((file): [string, Unit] => [
      file.path,
      { file, companions: NONE, match: findRule(mapping, file.path, surroundings) },
    ]),
  );
  const isNamed = (unit: Unit): boolean => unit.match?.rule.action.kind === 'name';
  // Where x.nii is skipped and x.nii.gz is mapped, x.json belongs with the mapped one.
  for (const unit of [...units.values()].sort((a, b) => Number(isNamed(b)) - Number(isNamed(a)))) {
    if (!units.has(unit.file.path)) continue;
    for (const extension of companionExtensions(unit)) {
      const path = withoutExtension(unit.file.path) + extension;
      const companion = units.get(path);
      if (!companion || companion === unit || companion.companions.length > 0) continue;
      if ((companion.match?.rank ?? Infinity) < (unit.match?.rank ?? Infinity)) continue;
      unit.companions = unit.companions.concat(companion.file);
      units.delete(path);
    }
  }
  return [...units.values()];
}
