import { isSegmentation } from '../../bids/check-name.js';
import { includesEntities } from '../../bids/entities.js';
import { parseName } from '../../bids/name.js';
import { isInTemplate } from '../../bids/voxels/head.js';
import { sidedName, sideOf } from '../../bids/voxels/sides.js';
import type { Point } from '../../bids/voxels/sketch.js';
import type { Finding } from '../../findings/finding.js';
import { readWhole } from '../../formats/bytes/file-bytes.js';
import { parseLabelTable, type LabelTable } from '../../formats/tables/labels/label-table.js';
import { sameGrid, type NiftiHeader } from '../../formats/nifti/header.js';
import { decodeText } from '../../formats/text/text.js';
import { textOf, type Placement } from '../../plan-file/operations.js';
import { datasetOf, type Output } from '../../plan-file/sessions.js';
import { cached, lookUp, sortedBy } from '../../support/collections.js';
import { LIMITS } from '../../support/limits.js';
import { baseName, folderOf, withoutExtension } from '../../support/paths.js';
import { drawSlices, type Paint } from './slices.js';
import { readHeader, readVolume, type ImageOperation, type Locate, type Volume } from './volume.js';

export type Image = Output & { operation: ImageOperation };

export interface Picture {
  image: Image;
  reference?: string | undefined;
  png?: Buffer;
  /** The same planes without the overlay, where their brightness is the point. */
  bare?: Buffer | undefined;
  /** What its colours mean, where no legend says so. */
  key?: string | undefined;
  /** The finding that it illustrates. */
  doubt?: Finding | undefined;
  /** Why there is no PNG. */
  problem?: string;
  labels: { index: number; name: string; color: string; shown: boolean }[];
}

const SIDE_COLORS = { left: '#2f7bff', right: '#ff4030' };
const CLEAR: Paint = [0, 0, 0, 0];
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
export class Painter {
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
    const isSource = (other: Image): boolean =>
      cited.includes(baseName(other.target)) && other.name.entities.space === image.name.entities.space;
    return candidates.find(
      (other) => isSource(other) || (isAlike(other) && folderOf(other.target) === folderOf(image.target)),
    );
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

  async draw(image: Image, doubt?: Finding): Promise<Picture> {
    const isPlaced = doubt?.code === 'outside-template';
    const tint = (point: Point): Paint =>
      isPlaced && !isInTemplate(point) ? paint(SIDE_COLORS.right, 0.35) : CLEAR;
    const key = isPlaced ? "Red is outside the template's head." : undefined;
    if (!isSegmentation(image.name.suffix)) {
      const volume = await this.#volume(image);
      return { image, doubt, key, png: drawSlices(volume, volume, () => CLEAR, tint).png, labels: [] };
    }
    const reference = await this.#referenceOf(image);
    if (reference && reference !== this.#anatomy?.image)
      this.#anatomy = { image: reference, volume: await this.#volume(reference) };
    const { suffix } = image.name;
    const claimed = Object.entries(doubt?.claim?.labels ?? {}).map(
      ([index, name]) => [Number(index), { name }] as const,
    );
    const isPublished = suffix === 'dseg' && this.#placed.has(image.target);
    const table: LabelTable = isPublished ? await this.#tableOf(image) : new Map(claimed);
    const ranks = new Map([...table.keys()].filter(Boolean).map((index, rank) => [index, rank]));
    const bySide =
      doubt?.code === 'sides-exchanged' && table.size > 0 && sideOf(baseName(image.target)) === undefined;
    const sideColor = (index: number): string | undefined =>
      lookUp(SIDE_COLORS, sideOf(sidedName(table.get(index)))?.side ?? '');
    const colorOf = (index: number): string =>
      bySide
        ? (sideColor(index) ?? '#909090')
        : (table.get(index)?.color ?? colorAt(ranks.get(index) ?? ranks.size));
    const [paints, overlay, anatomy] = [
      new Map<number, Paint>(),
      await this.#volume(image),
      reference && this.#anatomy?.volume,
    ];
    const paintOf = (value: number): Paint =>
      suffix === 'dseg'
        ? cached(paints, value, () => paint(colorOf(Math.round(value)), 0.6))
        : paint(colorOf(1), suffix === 'mask' ? 0.5 : Math.round(Math.min(1, Math.max(0, value)) * 4) / 6);
    const { png, shown } = drawSlices(overlay, anatomy, paintOf, tint);
    const bare = doubt?.code === 'tissue-order' ? drawSlices(overlay, anatomy, () => CLEAR).png : undefined;
    if (bySide)
      return {
        image,
        doubt,
        reference: reference?.target,
        png,
        key: 'Labels named left are blue, and those named right are red.',
        labels: [],
      };
    const drawn = new Set([...shown].map(Math.round));
    const labels = [...table]
      .filter(([index]) => index !== 0)
      .map(([index, { name }]) => ({ index, name, color: colorOf(index), shown: drawn.has(index) }));
    return { image, doubt, reference: reference?.target, png, bare, key, labels };
  }
}
