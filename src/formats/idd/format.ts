import { z } from 'zod';
import type { Entities } from '../../bids/entities.js';
import { drain } from '../bytes/file-bytes.js';
import { converter, type Format } from '../format.js';
import { toNifti } from '../nifti/format.js';
import { SIDE } from '../surfaces/format.js';
import { iddMask, iddSurface, iddVolume } from './images.js';
import { entitiesIn, partsOf, statedIn, suffixIn, type IddContent } from './parts.js';
import { readIdd, readRows } from './reader.js';

/** Every block is read, so that a damaged one is found now and not halfway through apply. */
async function readThrough(file: string): Promise<IddContent> {
  const dictionary = await readIdd(file);
  const { rows, frames, surfaces } = dictionary;
  await drain(readRows(file, dictionary, 0, rows));
  const parcelRows: Float64Array[] = [];
  for (const { firstRow, parcels } of surfaces) {
    for await (const { values } of readRows(file, dictionary, firstRow, parcels?.names.length ?? 0))
      for (let at = 0; at < values.length; at += frames) parcelRows.push(values.subarray(at, at + frames));
  }
  return { ...dictionary, parcelRows };
}

/** An Image Data Dictionary. The rule, then the path, then the dictionary itself say whose it is and what it holds. */
export const idd: Format = {
  named: { word: 'idd', extension: '' },
  async read(file, { source = '', name }) {
    const content = await readThrough(file.path);
    const stated = statedIn(content);
    const entities: Entities = { ...stated.entities, ...entitiesIn(source), ...name?.entities };
    const suffix = name?.suffix || (suffixIn(source) ?? stated.suffix);
    const lacking = [
      !entities.sub && 'whose it is',
      !suffix && 'what it holds',
      suffix === 'bold' && !entities.task && 'its task',
    ].filter(Boolean);
    if (suffix && lacking.length === 0) return { parts: partsOf(content, entities, suffix) };
    const kind =
      content.frames > 1
        ? `task-${entities.task ?? 'rest'}_bold`
        : (suffix ?? (content.volume ? 'T1map' : 'thickness'));
    return { parts: { lacks: lacking.join(' or '), example: `sub-${entities.sub ?? '01'}_${kind}` } };
  },
  converters: [
    toNifti('idd-volume', {}, async (_, source) => iddVolume(source, await readIdd(source))),
    toNifti('idd-mask', {}, async (_, source) => iddMask(await readIdd(source))),
    converter(z.strictObject({ from: z.literal('idd-surface'), ...SIDE }), async ({ hemisphere }, source) =>
      iddSurface(source, await readIdd(source), hemisphere),
    ),
  ],
};
