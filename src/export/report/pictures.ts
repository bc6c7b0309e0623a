import { hasPicture } from '../../findings/doubts.js';
import { FormatError, type Finding } from '../../findings/finding.js';
import type { Plan } from '../../plan-file/operation-list.js';
import { outputOf } from '../../plan-file/sessions.js';
import { groupBy } from '../../support/collections.js';
import { isSystemError, systemCause } from '../../support/system-errors.js';
import { runTask, type WorkOptions } from '../../support/work.js';
import { Painter, type Image, type Picture } from './painter.js';
import type { Locate } from './volume.js';

const SESSIONS_PER_KIND = 2;
const DOUBTS_PER_KIND = 4;
const MOST_BYTES = 3.5e6;

/** A kept image, as it would have been published. */
function claimedImage({ path: source, claim }: Finding, { operations }: Plan): Image | undefined {
  const kept = operations.transferOf(source);
  const output = claim && outputOf(claim.target);
  if (!kept || !output) return undefined;
  const { target, how, data } = claim;
  return { ...output, operation: how ? { op: 'convert', source, target, rule: kept.rule, how, data } : kept };
}

/** Pictures of each doubt, and then of each kind of segmentation and mask. Every kind gets its first before any gets its second. */
export async function drawPictures(plan: Plan, locate: Locate, work: WorkOptions): Promise<Picture[]> {
  const placements = [...plan.operations.placements];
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
  const bySource = new Map(images.map((image) => [image.operation.source, image]));
  const doubts = plan.findings.flatMap((doubt) => {
    const image = hasPicture(doubt.code) && (bySource.get(doubt.path) ?? claimedImage(doubt, plan));
    return image ? { image, doubt } : [];
  });
  const alike = [...groupBy(doubts, ({ image, doubt }) => `${doubt.code} ${image.kind}`).values()];
  const wanted: { image: Image; doubt?: Finding }[] = [
    ...Array.from({ length: DOUBTS_PER_KIND }, (_, round) =>
      alike.flatMap((each) => each[round] ?? []),
    ).flat(),
    ...items.map((image) => ({ image })),
  ];
  const pictures: Picture[] = [];
  let bytes = 0;
  await runTask({ name: 'Drawing', items: wanted }, { ...work, jobs: 1 }, async ({ image, doubt }) => {
    try {
      if (bytes > MOST_BYTES) throw new FormatError('The page has no room for more pictures.');
      const picture = await painter.draw(image, doubt);
      bytes += (picture.png?.length ?? 0) + (picture.bare?.length ?? 0);
      pictures.push(picture);
    } catch (error) {
      if (!(error instanceof FormatError) && !isSystemError(error)) throw error;
      pictures.push({
        image,
        doubt,
        labels: [],
        problem: error instanceof FormatError ? error.message : `Cannot read it: ${systemCause(error)}.`,
      });
    }
  });
  return pictures;
}
