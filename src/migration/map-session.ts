import type { Archive } from '../archive/archive.js';
import { volumeCount } from '../formats/nifti-header.js';
import type { VoxelSummary } from '../formats/nifti-voxels.js';
import { voxelKind, type VoxelKind } from '../mapping/infer/clues.js';
import type { Draft, DraftFate } from '../mapping/infer/draft.js';
import { groupPaths, type PathGroup } from '../mapping/infer/group-paths.js';
import { alternativesTo, propose } from '../mapping/infer/propose.js';
import { reassign, startUpTo, type Part } from '../mapping/infer/reassign.js';
import { capturesIn, tighten } from '../mapping/infer/tighten.js';
import { matchPattern } from '../mapping/match-pattern.js';
import { parsePattern } from '../mapping/pattern.js';
import type { Mapping } from '../mapping/types.js';
import { identity } from '../plan/collisions.js';
import { IdLabels } from '../plan/id-labels.js';
import { nameUnits, targetOf } from '../plan/items.js';
import { spread, tryUnits, type Trial } from '../plan/trial.js';
import { filesOf, formUnits, isImage, pairedDataOf, type Unit } from '../plan/units.js';
import { sum } from '../support/collections.js';
import type { WorkOptions } from '../support/work.js';
import { loadIds, viewArchive, type ArchiveRequest } from './make-plan.js';
import type { MappingFile } from './mapping-file.js';

/** One pattern of unmatched files, with a rule for it. */
export interface Question {
  group: PathGroup;
  voxels: VoxelKind | undefined;
  draft: Draft;
  doubts: string[];
}

const VOXEL_SAMPLE = 3;
const CONTEXT_PATHS = 5000;

/** The unmatched files of an archive, and the rules that are being written for them. It does not prompt. */
export class MapSession {
  /** The patterns that have no answer yet, largest first. */
  groups: PathGroup[];
  /** The derivative dataset that proposals use: the last one that was chosen. */
  dataset = 'processed';
  readonly #unmatched: Map<string, Unit>;
  /** Files that a later mapping matches. A new rule would come before it, so must not match them. */
  readonly #matchedLater: string[];
  readonly #taken = new Map<string, string>();

  private constructor(
    private readonly file: MappingFile,
    public mapping: Mapping,
    private readonly archive: Archive,
    private readonly ids: IdLabels,
  ) {
    const units = formUnits(archive.files, mapping);
    const matched = units.filter(({ match }) => match);
    this.#unmatched = new Map(
      units
        .filter(({ match, file: { problem } }) => !match && !problem)
        .map((unit) => [unit.file.path, unit]),
    );
    this.#matchedLater = matched
      .filter(({ match }) => match?.rule.file !== file.file)
      .map((unit) => unit.file.path);
    for (const item of nameUnits(matched, mapping, ids).items.values())
      this.#taken.set(identity(targetOf(item)), item.file.path);
    this.groups = groupPaths(
      [...this.#unmatched.keys()],
      spread(matched, CONTEXT_PATHS).map((unit) => unit.file.path),
    );
  }

  static async open(request: ArchiveRequest, file: MappingFile, work: WorkOptions = {}): Promise<MapSession> {
    const [mapping, ids] = [file.load(), loadIds(request.ids)];
    const archive = await viewArchive(request, [...mapping.inputs, ...(ids ? [ids.input] : [])], work);
    return new MapSession(file, mapping, archive, ids?.content ?? new IdLabels());
  }

  #units(paths: readonly string[]): Unit[] {
    return paths.flatMap((path) => this.#unmatched.get(path) ?? []);
  }

  /** Files, with their companions. Without `paths`, all that are still unmatched. */
  count(paths: readonly string[] = [...this.#unmatched.keys()]): number {
    return sum(this.#units(paths), (unit) => filesOf(unit).length);
  }

  async #sampleVoxels({ paths }: PathGroup): Promise<VoxelKind | undefined> {
    const samples: (VoxelSummary | 'series')[] = [];
    for (const unit of spread(this.#units(paths.filter(isImage)), VOXEL_SAMPLE)) {
      const inspect = (read: 'header' | 'voxels'): ReturnType<Archive['inspect']> =>
        this.archive.inspect(unit.file.path, { read, data: pairedDataOf(unit) });
      const brief = await inspect('header');
      const full =
        'header' in brief && brief.header && volumeCount(brief.header) > 1
          ? 'series'
          : await inspect('voxels');
      if (full === 'series') samples.push(full);
      else if ('voxels' in full && full.voxels) samples.push(full.voxels);
    }
    return voxelKind(samples);
  }

  /** A rule for exactly the group's files. */
  draftFor({ pattern, paths }: PathGroup, fate: DraftFate): Draft & { exact: boolean } {
    const own = new Set(paths);
    const unmatched = [...this.#unmatched.values()]
      .filter(({ file }) => !own.has(file.path))
      .flatMap(filesOf);
    return {
      match: pattern,
      fate,
      ...tighten(pattern, paths, [...unmatched.map(({ path }) => path), ...this.#matchedLater]),
    };
  }

  async question(group: PathGroup): Promise<Question> {
    const voxels = await this.#sampleVoxels(group);
    const { exact, ...plain } = this.draftFor(group, { keep: '' });
    const captures = capturesIn(plain.match, plain.captures, group.paths);
    const { fate, doubts } = propose({
      pattern: group.pattern,
      captures,
      voxels,
      doubtfulIds: group.doubtful,
      dataset: this.dataset,
    });
    if (!exact) doubts.push('the pattern matches other files too');
    for (const candidate of 'suffix' in fate ? [fate, ...alternativesTo(fate, group.pattern)] : []) {
      const draft = { ...plain, fate: candidate };
      if ((await this.try(draft, group)).collisions.length === 0) return { group, voxels, draft, doubts };
    }
    return { group, voxels, draft: { ...plain, fate }, doubts };
  }

  readonly #trials = new WeakMap<Draft, Trial>();

  /** What the rule would do to the group's files. It throws a refusal if the rule is not valid. */
  async try(draft: Draft, group: PathGroup): Promise<Trial> {
    const known = this.#trials.get(draft);
    if (known) return known;
    const mapping = this.file.load(this.file.textWith(draft, this.mapping));
    const units = formUnits(this.#units(group.paths).flatMap(filesOf), mapping);
    const trial = await tryUnits(units, {
      archive: this.archive,
      mapping,
      ids: this.ids,
      taken: this.#taken,
    });
    this.#trials.set(draft, trial);
    return trial;
  }

  #forget(isDone: (path: string) => boolean): void {
    this.groups = this.groups
      .map((group) => ({ ...group, paths: group.paths.filter((path) => !isDone(path)) }))
      .filter(({ paths }) => paths.length > 0);
  }

  /** The unmatched files that a pattern takes. */
  matching({ match, captures }: Pick<Draft, 'match' | 'captures'>): string[] {
    const pattern = parsePattern('', match, captures);
    return [...this.#unmatched.keys()].filter((path) => matchPattern(pattern, path.normalize('NFC')));
  }

  /** Whether a rule for this pattern would take files from an included mapping. */
  wouldShadow(match: string): boolean {
    return capturesIn(match, {}, this.#matchedLater).length > 0;
  }

  /** Saves the rule at once. */
  async accept(draft: Draft): Promise<void> {
    const paths = this.matching(draft);
    this.mapping = await this.file.save(this.file.textWith(draft, this.mapping));
    const units = formUnits(this.#units(paths).flatMap(filesOf), this.mapping);
    for (const item of nameUnits(units, this.mapping, this.ids).items.values())
      this.#taken.set(identity(targetOf(item)), item.file.path);
    for (const path of paths) this.#unmatched.delete(path);
    this.#forget((path) => !this.#unmatched.has(path));
    if ('dataset' in draft.fate) this.dataset = draft.fate.dataset ?? this.dataset;
  }

  /** Leaves the group's files unmatched; with a reason, its rule is saved as a comment. */
  async pass({ group, draft }: Question, reason?: string): Promise<void> {
    const passed = new Set(group.paths);
    this.#forget((path) => passed.has(path));
    if (reason !== undefined) await this.file.saveDraft(draft, reason, this.mapping);
  }

  /** Puts a wider or other pattern first, with every waiting file that it matches. */
  rePattern(pattern: string): void {
    const waiting = new Set(this.groups.flatMap(({ paths }) => paths));
    const paths = new Set(
      this.matching({ match: pattern, captures: {} }).filter((path) => waiting.has(path)),
    );
    this.#forget((path) => paths.has(path));
    if (paths.size > 0) this.groups.unshift({ pattern, paths: [...paths], doubtful: false });
  }

  /** Corrects which part is the subject or session, here and in the waiting patterns that start alike. */
  correctIds(group: PathGroup, roles: { sub: Part; ses: Part | undefined }): void {
    const chosen = [roles.sub, roles.ses].flatMap((part) =>
      part && 'capture' in part ? [part.capture] : [],
    );
    if (chosen.length < (roles.ses ? 2 : 1)) {
      this.rePattern(reassign(group.pattern, roles));
      return;
    }
    const start = startUpTo(group.pattern, [...chosen, 'sub', 'ses']);
    this.groups = this.groups.map((each) =>
      each.pattern.startsWith(start)
        ? { ...each, pattern: reassign(each.pattern, roles), doubtful: false }
        : each,
    );
  }
}
