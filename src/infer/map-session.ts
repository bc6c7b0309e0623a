import type { Archive } from '../archive/archive.js';
import type { ArchiveFile } from '../archive/walk.js';
import { placeholdersIn } from '../mapping/template.js';
import type { Mapping } from '../mapping/types.js';
import type { ArchiveMatcher } from '../plan/match/read-evidence.js';
import { filesOf, formUnits, unitsByPath, type Unit } from '../plan/match/units.js';
import { joinVolumes } from '../plan/match/volumes.js';
import type { IdLabels } from '../plan/name/id-labels.js';
import { targetOf } from '../plan/name/item.js';
import { nameUnits } from '../plan/name/name-units.js';
import { identity } from '../plan/place/collisions.js';
import { spread, sum, unique } from '../support/collections.js';
import { withoutExtension } from '../support/paths.js';
import { listSome } from '../support/words.js';
import { groupPaths, type PathGroup, type SessionRole } from './group/group-paths.js';
import { kindredIds } from './group/kindred-ids.js';
import { findNamesakes, type Namesakes } from './group/namesakes.js';
import { isGroup } from './group/shapes.js';
import { capturesIn, pathsMatching, tighten } from './group/tighten.js';
import type { MappingFile } from './mapping-file.js';
import { openFacts, type OpenFact } from './open-facts.js';
import { findPackages, type FoundPackage } from './packages.js';
import type { VoxelKind } from './propose/clues.js';
import type { Draft, DraftFate } from './propose/draft.js';
import { isLooseGradient, LooseGradients } from './propose/loose-gradients.js';
import { PackageInputs } from './propose/package-inputs.js';
import { alternativesTo } from './propose/propose.js';
import { Proposer } from './propose/proposer.js';
import { tryUnits, type Trial } from './trial.js';

/** One pattern of unmatched files, with a rule for it. */
export interface Question {
  group: PathGroup;
  voxels: VoxelKind | undefined;
  draft: Draft;
  doubts: string[];
  /** One of the doubts is about whose files they are, which no name can settle. */
  doubtsIds: boolean;
}

interface Setting {
  file: MappingFile;
  mapping: Mapping;
  archive: Archive;
  ids: IdLabels;
  matcher: ArchiveMatcher;
}

const CONTEXT_PATHS = 5000;

/** The unmatched files of an archive, and the rules that are being written for them. It does not prompt. */
export class MapSession {
  /** The patterns that have no answer yet, largest first. */
  groups: PathGroup[];
  /** IDs that recur in several places, of which the lab has yet to say whether they are one person. */
  namesakes: Namesakes[];
  /** The derivative dataset that proposals use: the last one that was chosen. */
  dataset = 'processed';
  readonly #unmatched: Map<string, Unit>;
  /** Files that a later mapping matches. A new rule would come before it, so must not match them. */
  readonly #matchedLater: string[];
  readonly #taken = new Map<string, string>();
  readonly #context: string[];
  /** The places that count their own subjects. */
  readonly #apart: string[] = [];
  readonly #roles = new Map<string, SessionRole>();
  readonly #gradients: LooseGradients<ArchiveFile>;
  readonly #proposer: Proposer;
  readonly #passed: PathGroup[] = [];
  /** The subjects of the names that were saved. */
  readonly #accepted = new Set<string>();

  mapping: Mapping;
  private readonly file: MappingFile;
  private readonly archive: Archive;
  private readonly ids: IdLabels;
  readonly #matcher: ArchiveMatcher;

  /** The packages that it finds among the unmatched files are included at once. */
  static async open(setting: Setting): Promise<MapSession> {
    const { file, archive, matcher } = setting;
    const unitsUnder = async ({ rules }: Mapping): Promise<Unit[]> =>
      formUnits(archive.files, await matcher.match(rules));
    const units = await unitsUnder(setting.mapping);
    const found = await findPackages(units.filter(({ match }) => !match).flatMap(filesOf), matcher);
    const packages = found.filter(
      ({ file: name }) => !setting.mapping.inputs.some(({ builtIn }) => builtIn === `${name}.yaml`),
    );
    if (packages.length === 0) return new MapSession(setting, units, packages);
    const mapping = await file.include(packages);
    return new MapSession({ ...setting, mapping }, await unitsUnder(mapping), packages);
  }

  private constructor(
    { file, mapping, archive, ids, matcher }: Setting,
    units: readonly Unit[],
    readonly packages: readonly FoundPackage[],
  ) {
    [this.file, this.mapping, this.archive, this.ids, this.#matcher] = [file, mapping, archive, ids, matcher];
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
    // A package's own folders would pass for visits.
    const results = matched.filter(({ match }) => match?.rule.isPackage);
    this.#context = spread(
      matched.filter(({ match }) => !match?.rule.isPackage),
      CONTEXT_PATHS,
    ).map((unit) => unit.file.path);
    this.#gradients = new LooseGradients(units.map(({ file }) => file));
    this.#proposer = new Proposer(
      archive,
      (paths) => this.#units(paths),
      this.#gradients,
      new PackageInputs(results),
    );
    this.groups = this.#groupAnew();
    this.namesakes = findNamesakes([...this.#unmatched.keys()], this.#context);
  }

  #groupAnew(): PathGroup[] {
    const groups = groupPaths([...this.#unmatched.keys()], {
      context: this.#context,
      apart: this.#apart,
      roles: this.#roles,
    });
    // Their scans' rules may take them.
    return groups.sort((a, b) => Number(isLooseGradient(a.pattern)) - Number(isLooseGradient(b.pattern)));
  }

  /** Gives each of these places subjects of its own. It groups the files anew, so it comes before any question. */
  tellApart({ places }: Namesakes): void {
    this.#apart.push(...places);
    this.groups = this.#groupAnew();
  }

  /** Says what some doubtful sessions are. Like `tellApart`, it comes before any question. */
  settleSessions(texts: readonly string[], role: SessionRole): void {
    for (const text of texts) this.#roles.set(text, role);
    this.groups = this.#groupAnew();
  }

  #subjectOf(pattern: string): string | undefined {
    const hasOwnIds = this.#apart.length > 0 || [...this.#roles.values()].includes('person');
    const parts = unique(placeholdersIn(pattern).filter((name) => name === 'sub' || isGroup(name)));
    return hasOwnIds && parts.length > 1 ? parts.map((name) => `{${name}}`).join('') : undefined;
  }

  #units(paths: readonly string[]): Unit[] {
    return paths.flatMap((path) => this.#unmatched.get(path) ?? []);
  }

  /** The units that unmatched files form under another mapping, which may give them gradient files. */
  #unitsUnder(mapping: Mapping, paths: readonly string[]): Unit[] {
    const files = this.#units(paths).flatMap(filesOf);
    const own = new Set(files.map(({ path }) => path));
    const gradients = unique(paths.flatMap((path) => this.#gradients.beside(path)));
    // A result may have taken the b-values, which it shares with its scan.
    const shared = paths
      .map((path) => `${withoutExtension(path)}.bval`)
      .filter((path) => this.archive.has(path) && !own.has(path));
    return joinVolumes(
      unitsByPath([...files, ...gradients, ...shared.map((path) => ({ path }))], mapping).filter(({ file }) =>
        own.has(file.path),
      ),
    );
  }

  /** Files, with their companions. Without `paths`, all that are still unmatched. */
  count(paths: readonly string[] = [...this.#unmatched.keys()]): number {
    return sum(this.#units(paths), (unit) => filesOf(unit).length);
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
      subject: this.#subjectOf(pattern),
      ...tighten(pattern, paths, [...unmatched.map(({ path }) => path), ...this.#matchedLater]),
    };
  }

  #subjectsIn({ match, captures }: Draft, paths: readonly string[]): string[] {
    return unique(capturesIn(match, captures, paths).flatMap(({ sub }) => sub ?? []));
  }

  #doubtsAboutIds({ paths, doubtful, doubtfulSessions }: PathGroup, draft: Draft): string[] {
    const subjects = this.#subjectsIn(draft, paths).filter((sub) => !this.ids.renamed({ sub }).sub);
    const kindred = kindredIds(subjects).filter((pair) => pair.some((id) => !this.#accepted.has(id)));
    return [
      ...(kindred.length > 0
        ? [`${listSome(kindred.map((pair) => pair.join(' and ')))} may be visits of one person`]
        : []),
      ...(doubtful ? ['the subject is a guess'] : []),
      ...(doubtfulSessions.length > 0 ? [`${listSome(doubtfulSessions)} may not be visits`] : []),
      ...this.namesakes
        .filter((each) => paths.some((path) => each.paths.has(path)))
        .map(({ id, places }) => `${id} may or may not be the same person in ${listSome(places)}`),
    ];
  }

  async question(group: PathGroup): Promise<Question> {
    const { exact, ...plain } = this.draftFor(group, { keep: '' });
    const { fate, doubts, voxels } = await this.#proposer.proposeFor(group, {
      kinds: plain.captures,
      waiting: [...this.groups, ...this.#passed],
      dataset: this.dataset,
    });
    if (!exact) doubts.push('the pattern matches other files too');
    const aboutIds = 'suffix' in fate ? this.#doubtsAboutIds(group, plain) : [];
    const question = { group, voxels, doubts: [...aboutIds, ...doubts], doubtsIds: aboutIds.length > 0 };
    for (const candidate of 'suffix' in fate ? [fate, ...alternativesTo(fate, group.pattern)] : []) {
      const draft = { ...plain, fate: candidate };
      if ((await this.try(draft, group)).collisions.length === 0) return { ...question, draft };
    }
    return { ...question, draft: { ...plain, fate } };
  }

  readonly #trials = new WeakMap<Draft, Trial>();

  /** What the rule would do to the group's files. It throws a refusal if the rule is not valid. */
  async try(draft: Draft, group: PathGroup): Promise<Trial> {
    const known = this.#trials.get(draft);
    if (known) return known;
    const mapping = this.file.load(this.file.textWith(draft, this.mapping));
    const trial = await tryUnits(this.#unitsUnder(mapping, group.paths), {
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
    return pathsMatching(match, captures, [...this.#unmatched.keys()]);
  }

  /** Whether a rule for this pattern would take files from an included mapping. */
  wouldShadow(match: string): boolean {
    return capturesIn(match, {}, this.#matchedLater).length > 0;
  }

  /** Saves the rule at once. */
  async accept(draft: Draft): Promise<void> {
    const paths = this.matching(draft);
    this.mapping = await this.file.save(this.file.textWith(draft, this.mapping));
    const units = this.#unitsUnder(this.mapping, paths);
    for (const item of nameUnits(units, this.mapping, this.ids).items.values())
      this.#taken.set(identity(targetOf(item)), item.file.path);
    for (const { path } of units.flatMap(filesOf)) this.#unmatched.delete(path);
    this.#forget((path) => !this.#unmatched.has(path));
    if ('suffix' in draft.fate) for (const id of this.#subjectsIn(draft, paths)) this.#accepted.add(id);
    if ('dataset' in draft.fate) this.dataset = draft.fate.dataset ?? this.dataset;
  }

  async openFacts(): Promise<OpenFact[]> {
    return openFacts([...this.archive.files], await this.#matcher.match(this.mapping.rules), this.mapping);
  }

  async give({ include, capture }: OpenFact, value: string): Promise<void> {
    this.mapping = await this.file.give(include, capture, value);
  }

  /** Leaves the group's files unmatched; with a reason, its rule is saved as a comment. */
  async pass({ group, draft }: Question, reason?: string): Promise<void> {
    const passed = new Set(group.paths);
    if (group.paths.some((path) => this.#unmatched.has(path))) this.#passed.push(group);
    this.#forget((path) => passed.has(path));
    if (reason !== undefined) await this.file.saveDraft(draft, reason, this.mapping);
  }
}
