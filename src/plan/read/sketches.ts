import type { Archive } from '../../archive/archive.js';
import type { Request } from '../../archive/inspect.js';
import type { Sketch } from '../../bids/voxels/sketch.js';
import { forEach, type WorkOptions } from '../../support/work.js';
import type { Trace } from '../name/item.js';
import type { ItemContent } from './examine.js';

export type Sketchable = Pick<ItemContent, 'conversion' | 'data' | 'identity'>;

/** Gives nothing for an image that cannot be read: that is no evidence, and is reported where it matters. */
export type Sketcher = (images: readonly (readonly [Trace, Sketchable])[]) => Promise<(Sketch | undefined)[]>;

export function sketcherFor(archive: Archive, work: WorkOptions): Sketcher {
  return async (images) => {
    const requests = images.flatMap(([{ file, part, volumes }, { conversion, data }]): [string, Request][] =>
      (part ?? volumes) ? [] : [[file.path, { read: 'sketch', conversion, data }]],
    );
    const inspections = await archive.inspectAhead(requests);
    await forEach(
      requests.filter(([path]) => !inspections.has(path)),
      work,
      async ([path, request]) => void inspections.set(path, await archive.inspect(path, request)),
    );
    return images.map(([{ file }]) => {
      const inspection = inspections.get(file.path);
      return inspection && 'size' in inspection ? inspection.sketch : undefined;
    });
  };
}
