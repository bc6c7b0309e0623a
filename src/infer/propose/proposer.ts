import type { Archive } from '../../archive/archive.js';
import type { Readable } from '../../archive/inspect.js';
import { volumeCount, type VoxelSummary } from '../../bids/proposed-file.js';
import type { Ask, Content } from '../../formats/format.js';
import type { Captures } from '../../mapping/match-pattern.js';
import type { Accepts } from '../../mapping/pattern.js';
import { readJson } from '../../plan/match/inheritance.js';
import { isImage, pairedDataOf, roleOf, type Unit } from '../../plan/match/units.js';
import { cached, spread, unique } from '../../support/collections.js';
import { extensionOf, folderOf, withoutExtension } from '../../support/paths.js';
import type { PathGroup } from '../group/group-paths.js';
import { capturesIn, tighten } from '../group/tighten.js';
import { wordsOf } from '../group/vocabulary.js';
import { voxelKind, type VoxelKind } from './clues.js';
import { readConverted } from './converter-marks.js';
import type { DraftName } from './draft.js';
import type { LooseGradients } from './loose-gradients.js';
import type { PackageInputs } from './package-inputs.js';
import { allowedEntities, propose, type Evidence, type FateProposal } from './propose.js';
import { nameKeys } from './rivals.js';

const VOXEL_SAMPLE = 3;
/** Enough files of a pattern to meet one that another pattern would give the same name. */
const RIVAL_SAMPLE = 200;

/** Proposes a fate for a pattern from its words and a few of its images, with an eye on the patterns that wait. */
export class Proposer {
  readonly #voxels = new Map<string, Promise<VoxelKind | undefined>>();
  readonly #keys = new Map<string, string[]>();

  constructor(
    private readonly archive: Archive,
    private readonly unitsOf: (paths: readonly string[]) => Unit[],
    private readonly loose: LooseGradients,
    private readonly inputs: PackageInputs,
  ) {}

  async #sampleVoxels({ paths }: PathGroup): Promise<VoxelKind | undefined> {
    const samples: (VoxelSummary | 'series')[] = [];
    for (const unit of spread(this.unitsOf(paths.filter(isImage)), VOXEL_SAMPLE)) {
      const { path: source } = unit.file;
      const inspect = async (read: Ask['read']): Promise<Content | undefined> =>
        (
          (await this.archive.inspect(source, {
            read,
            source,
            data: pairedDataOf(unit),
          })) as Partial<Readable>
        ).content;
      const { header } = (await inspect('header')) ?? {};
      const sample = header && volumeCount(header) > 1 ? 'series' : (await inspect('voxels'))?.voxels;
      if (sample) samples.push(sample);
    }
    return voxelKind(samples);
  }

  #voxelsOf(group: PathGroup): Promise<VoxelKind | undefined> {
    return cached(this.#voxels, group.pattern, () => this.#sampleVoxels(group));
  }

  #gradientsOf(paths: readonly string[]): Evidence['gradients'] {
    const units = this.unitsOf(spread(paths, VOXEL_SAMPLE));
    if (units.some(({ companions }) => companions.some((each) => roleOf(each) === '.bvec'))) return 'own';
    return units.map(({ file }) => this.loose.namesBeside(file.path)).find(Boolean);
  }

  #contextOf(paths: readonly string[]): Pick<Evidence, 'gradients' | 'usedAs' | 'isAmongResults'> {
    const { inputs } = this;
    return {
      gradients: this.#gradientsOf(paths),
      usedAs: inputs.usedAs(paths),
      isAmongResults: inputs.areAmongResults(paths),
    };
  }

  async #convertedOf(paths: readonly string[]): Promise<Evidence['converted']> {
    const sidecar = this.unitsOf(paths.slice(0, 1))[0]?.companions.find((each) => roleOf(each) === '.json');
    const fields = sidecar && (await readJson(this.archive, sidecar.path));
    return fields instanceof Error ? undefined : readConverted(fields);
  }

  /** The names that some of a group's files would get, if its images were of that kind. */
  #keysOf({ pattern, paths }: PathGroup, voxels: VoxelKind | undefined): string[] {
    return cached(this.#keys, `${voxels ?? ''}/${pattern}`, () => {
      const sample = spread(paths, RIVAL_SAMPLE);
      const captures = capturesIn(pattern, tighten(pattern, sample, []).captures, sample);
      const { fate } = propose({
        pattern,
        captures,
        voxels,
        ...this.#contextOf(paths),
        dataset: '',
      });
      return 'suffix' in fate ? nameKeys(fate, captures) : [];
    });
  }

  /** Of two patterns that want one name, the one that is asked about first is no likelier to be right. */
  async #rivalOf(
    group: PathGroup,
    { name, captures, waiting }: { name: DraftName; captures: Captures[]; waiting: readonly PathGroup[] },
  ): Promise<PathGroup | undefined> {
    const [own, voxels] = [new Set(nameKeys(name, captures)), await this.#voxelsOf(group)];
    const clashes = (other: PathGroup, kind: VoxelKind | undefined): boolean =>
      this.#keysOf(other, kind).some((key) => own.has(key));
    for (const other of waiting) {
      // Derivatives in two folders may both be right, and are told apart by the folders' names.
      const isApart = name.dataset !== undefined && folderOf(other.pattern) !== folderOf(group.pattern);
      // Its images are read only once its words alone collide.
      if (other.pattern === group.pattern || isApart || !clashes(other, voxels)) continue;
      if (clashes(other, await this.#voxelsOf(other))) return other;
    }
    return undefined;
  }

  /** Converters mark only the later echoes: `rest` lies beside `rest_e2`, and there is no `rest_e1`. */
  #isFirstEcho(paths: readonly string[]): boolean {
    const marks = wordsOf('echoPrefixes').flatMap((word) => [`_${word}`, `_${word}-`]);
    const hasEcho = (path: string, number: number): boolean =>
      marks.some((mark) => this.archive.has(`${withoutExtension(path)}${mark}${number}${extensionOf(path)}`));
    return paths.every((path) => hasEcho(path, 2) && !hasEcho(path, 1));
  }

  /** `kinds` limits what the pattern's captures take. */
  async proposeFor(
    group: PathGroup,
    {
      kinds,
      waiting,
      dataset,
    }: { kinds: Record<string, Accepts>; waiting: readonly PathGroup[]; dataset: string },
  ): Promise<FateProposal & { voxels: VoxelKind | undefined }> {
    const { pattern, paths } = group;
    const [voxels, captures] = [await this.#voxelsOf(group), capturesIn(pattern, kinds, paths)];
    const { fate, doubts } = propose({
      pattern,
      captures,
      voxels,
      ...this.#contextOf(paths),
      converted: await this.#convertedOf(paths),
      dataset,
    });
    const mayHaveEcho = 'suffix' in fate && allowedEntities(fate.suffix, false).includes('echo');
    if (mayHaveEcho && !captures[0]?.echo && !fate.entities.echo && this.#isFirstEcho(paths))
      fate.entities.echo = '1';
    // Programs that cannot read gzip leave an unpacked twin beside each scan.
    const hasTwins = this.inputs.usedAs(paths) && unique(paths.map(withoutExtension)).length < paths.length;
    if ('suffix' in fate && hasTwins) fate.ifTaken ??= 'keep';
    const rival = 'suffix' in fate && (await this.#rivalOf(group, { name: fate, captures, waiting }));
    if (rival) doubts.push(`${rival.pattern} would get the same names`);
    return { fate, doubts, voxels };
  }
}
