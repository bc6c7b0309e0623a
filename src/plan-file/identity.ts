import { fingerprintOf, readEnds, sha256OfFile } from '../formats/bytes/file-bytes.js';
import type { Transfer } from './operations.js';

/** What a plan knows of a source's bytes. */
export type Planned = Pick<Transfer, 'size' | 'fingerprint' | 'sha256'>;

/** How plans and journals know a file without reading all of it. */
export function transferRecipe({ size, fingerprint }: { size: number; fingerprint: string }): string {
  return `${size}:${fingerprint}`;
}

export async function recipeAt(file: string): Promise<string> {
  const ends = await readEnds(file);
  return transferRecipe({ size: ends.size, fingerprint: fingerprintOf(ends) });
}

/** Whether a file still has every byte that the plan has read of it. */
export async function isAsPlanned(file: string, planned: Planned): Promise<boolean> {
  if ((await recipeAt(file)) !== transferRecipe(planned)) return false;
  return planned.sha256 === undefined || (await sha256OfFile(file)) === planned.sha256;
}
