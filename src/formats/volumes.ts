import { z } from 'zod';
import { volumeCount } from '../bids/proposed-file.js';
import { FormatError, type Problem } from '../findings/finding.js';
import type { Content, Conversion, Converter } from './format.js';
import { toNifti } from './nifti/format.js';
import { sameGrid } from './nifti/header.js';
import { stackBricks, type Brick } from './nifti/stack.js';
import type { NiftiStream } from './nifti/write.js';

const PLAIN: Conversion = { from: 'nifti' };

function stacked(bricks: readonly Brick[]): NiftiStream {
  const { shape = [], affine, secondsPerVolume } = bricks[0]?.header ?? {};
  if (!affine) throw new FormatError('Its volumes do not state their place in space.');
  return stackBricks({ shape, affine }, bricks, { seconds: secondsPerVolume });
}

/** What a run holds that is stored as one file for each volume, or why these are no run. */
export function joinContents(
  volumes: readonly { name: string; content: Content; isPair: boolean }[],
): Content | Problem {
  const [first] = volumes;
  const refuse = (message: string): Problem => ({
    code: 'wrong-content',
    message: `Its volumes cannot be joined: ${message}`,
  });
  const bricks: Brick[] = [];
  for (const {
    name,
    content: { header, problem },
    isPair,
  } of volumes) {
    if (problem) return problem;
    if (!header || volumeCount(header) > 1) return refuse(`${name} is not one volume.`);
    if (!sameGrid(header, first?.content.header ?? header))
      return refuse(`${name} lies on another grid than ${first?.name ?? ''}.`);
    if (!header.affine) return refuse(`${name} does not state its place in space.`);
    if (isPair !== first?.isPair)
      return refuse(`${name} is stored in another way than ${first?.name ?? ''}.`);
    if (/complex|rgb/i.test(header.type.name)) return refuse(`${name} holds ${header.type.name}.`);
    bricks.push({ header, content: () => [] });
  }
  const parts = volumes.map(({ content }) => content.conversion ?? PLAIN);
  return {
    header: stacked(bricks).header,
    conversion: {
      from: 'volumes',
      pairs: first?.isPair,
      parts: parts.some((part) => part !== PLAIN) ? parts : undefined,
    },
  };
}

/** `open` reads one volume through its own format. */
export function volumeJoiner(
  open: (how: Conversion, source: string, data?: string) => Promise<NiftiStream>,
): Converter {
  const parameters = { pairs: z.boolean(), parts: z.array(z.looseObject({ from: z.string() })).optional() };
  return toNifti('volumes', parameters, async ({ pairs, parts }, ...files) => {
    const [bricks, step] = [[] as Brick[], pairs ? 2 : 1];
    for (let at = 0; at < files.length; at += step)
      bricks.push(
        await open(parts?.[at / step] ?? PLAIN, files[at] ?? '', pairs ? files[at + 1] : undefined),
      );
    return stacked(bricks);
  });
}
