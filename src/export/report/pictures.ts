import { includesEntities } from '../../bids/entities.js';
import { parseName } from '../../bids/name.js';
import { FormatError } from '../../findings/finding.js';
import { readWhole } from '../../formats/bytes/file-bytes.js';
import { parseLabelTable, type LabelTable } from '../../formats/tables/labels/label-table.js';
import { sameGrid, type NiftiHeader } from '../../formats/nifti/header.js';
import { decodeText } from '../../formats/text/text.js';
import { placementsOf, textOf, type Placement, type Plan } from '../../plan-file/operations.js';
import { datasetOf, outputOf, type Output } from '../../plan-file/sessions.js';
import { cached, groupBy, sortedBy } from '../../support/collections.js';
import { LIMITS } from '../../support/limits.js';
import { baseName, folderOf, withoutExtension } from '../../support/paths.js';
import { isSystemError, systemCause } from '../../support/system-errors.js';
import { runTask, type WorkOptions } from '../../support/work.js';
import { drawSlices, type Paint } from './slices.js';
import { readHeader, readVolume, type ImageOperation, type Locate, type Volume } from './volume.js';

type Image = Output & { operation: ImageOperation };

export interface Picture {
  image: Image;
  reference?: string | undefined;
  png?: Buffer;
  /** Why there is no PNG. */
  problem?: string;
  labels: { index: number; name: string; color: string; shown: boolean }[];
}

const SESSIONS_PER_KIND = 2;
const MOST_BYTES = 3.5e6;
const ANATOMY = ['T1w', 'T2w', 'FLAIR', 'PDw', 'boldref', 'bold'];

/** Steps of the golden angle round the hues, in three shades, keep a table's colours apart. */
function colorAt(rank: number): string {
  const [hue, shade] = [(0.02 + rank * 0.382) % 1, [0, -45, 40][Math.floor(rank / 5) % 3] ?? 0];
  const channels = [0, 1, 2].map((third) => 128 + shade + 127 * Math.cos(2 * Math.PI * (hue - third / 3)));
  return `#${Buffer.from(Uint8ClampedArray.from(channels)).toString('hex')}`;
}

const paint = (color: string, opacity: number): Paint => {
  const [red = 0, green = 0, blue = 0] = Buffer.from(color.slice(1), 'hex');
  return [red, green, blue, opacity];
};

/** Draws segmentations over the anatomy of their session. */
class Painter {
  readonly #headers = new Map<Image, Promise<NiftiHeader>>();
  readonly #placed: Map<string, Placement>;
  readonly #tables: Placement[];
  #anatomy: { image: Image; volume: Volume } | undefined;

  constructor(
    placements: Placement[],
    private readonly sessions: Map<string, Image[]>,
    private readonly locate: Locate,
  ) {
    this.#placed = new Map(placements.map((operation) => [operation.target, operation]));
    this.#tables = placements.filter(({ target }) => target.endsWith('dseg.tsv'));
  }

  #header(image: Image): Promise<NiftiHeader> {
    return cached(this.#headers, image, () => readHeader(image.operation, this.locate));
  }

  async #volume(image: Image): Promise<Volume> {
    return readVolume(image.operation, await this.#header(image), this.locate);
  }

  /** What its sidecar cites; else a scan of the session on the same grid; else one in the same dataset and space. */
  async #referenceOf(image: Image): Promise<Image | undefined> {
    const sidecar = this.#placed.get(`${withoutExtension(image.target)}.json`);
    const fields = sidecar?.op === 'write' ? sidecar.json : sidecar?.op === 'sidecar' ? sidecar.set : {};
    const cited = JSON.stringify([fields?.SpatialReference, fields?.Sources]);
    const isAlike = (other: Image): boolean =>
      other.dataset === image.dataset && other.name.entities.space === image.name.entities.space;
    const candidates = sortedBy(
      (this.sessions.get(image.session) ?? []).filter(({ name }) => ANATOMY.includes(name.suffix)),
      (other) =>
        [!cited.includes(baseName(other.target)), !isAlike(other)].map(Number).join() +
        String(ANATOMY.indexOf(other.name.suffix)),
    );
    const header = await this.#header(image);
    for (const other of candidates) {
      const own = await this.#header(other);
      if (own.affine && sameGrid(header, own)) return other;
    }
    return candidates.find((other) => isAlike(other) && folderOf(other.target) === folderOf(image.target));
  }

  /** The nearest table that applies by inheritance. */
  async #tableOf({ target, name, dataset }: Image): Promise<LabelTable> {
    const table = sortedBy(
      this.#tables.filter((each) => {
        const folder = folderOf(each.target);
        const isAbove =
          folder === ''
            ? dataset === '.'
            : target.startsWith(`${folder}/`) && datasetOf(each.target) === dataset;
        return isAbove && includesEntities(name.entities, parseName(baseName(each.target))?.entities ?? {});
      }),
      (each) => String(each.target.length).padStart(5),
    ).at(-1);
    if (!table) return new Map();
    return parseLabelTable(
      table.op === 'write'
        ? textOf(table)
        : decodeText(await readWhole(this.locate(table.source), LIMITS.tableBytes)),
    );
  }

  async draw(image: Image): Promise<Picture> {
    const reference = await this.#referenceOf(image);
    if (reference && reference !== this.#anatomy?.image)
      this.#anatomy = { image: reference, volume: await this.#volume(reference) };
    const { suffix } = image.name;
    const table: LabelTable = suffix === 'dseg' ? await this.#tableOf(image) : new Map();
    const ranks = new Map([...table.keys()].filter(Boolean).map((index, rank) => [index, rank]));
    const colorOf = (index: number): string =>
      table.get(index)?.color ?? colorAt(ranks.get(index) ?? ranks.size);
    const paints = new Map<number, Paint>();
    const { png, shown } = drawSlices(
      await this.#volume(image),
      reference && this.#anatomy?.volume,
      (value) =>
        suffix === 'dseg'
          ? cached(paints, value, () => paint(colorOf(Math.round(value)), 0.6))
          : paint(colorOf(1), suffix === 'mask' ? 0.5 : Math.round(Math.min(1, Math.max(0, value)) * 4) / 6),
    );
    const drawn = new Set([...shown].map(Math.round));
    const labels = [...table]
      .filter(([index]) => index !== 0)
      .map(([index, { name }]) => ({ index, name, color: colorOf(index), shown: drawn.has(index) }));
    return { image, reference: reference?.target, png, labels };
  }
}

/** Pictures of each kind of segmentation and mask. Every kind gets its first before any gets its second. */
export async function drawPictures(plan: Plan, locate: Locate, work: WorkOptions): Promise<Picture[]> {
  const placements = placementsOf(plan);
  const images = placements.flatMap((operation) => {
    const output = /\.nii(\.gz)?$/.test(operation.target) ? outputOf(operation.target) : undefined;
    const isImage =
      output?.name.extension.startsWith('.nii') &&
      (operation.op === 'transfer' || operation.op === 'convert');
    return output && isImage ? [{ ...output, operation }] : [];
  });
  const painter = new Painter(
    placements,
    groupBy(images, ({ session }) => session),
    locate,
  );
  const kinds = ['dseg', 'probseg', 'mask']
    .flatMap((suffix) => [
      ...groupBy(
        images.filter(({ name }) => name.suffix === suffix),
        ({ kind }) => kind,
      ).values(),
    ])
    .map((files) => [...groupBy(files, ({ session }) => session).values()]);
  const items = Array.from({ length: SESSIONS_PER_KIND }, (_, round) =>
    kinds.flatMap((sessions) =>
      round < sessions.length
        ? (sessions[
            Math.floor((round * sessions.length) / Math.min(SESSIONS_PER_KIND, sessions.length))
          ]?.[0] ?? [])
        : [],
    ),
  ).flat();
  const pictures: Picture[] = [];
  let bytes = 0;
  await runTask({ name: 'Drawing', items }, { ...work, jobs: 1 }, async (image) => {
    try {
      if (bytes > MOST_BYTES) throw new FormatError('The page has no room for more pictures.');
      const picture = await painter.draw(image);
      bytes += picture.png?.length ?? 0;
      pictures.push(picture);
    } catch (error) {
      if (!(error instanceof FormatError) && !isSystemError(error)) throw error;
      pictures.push({
        image,
        labels: [],
        problem: error instanceof FormatError ? error.message : `Cannot read it: ${systemCause(error)}.`,
      });
    }
  });
  return pictures;
}
