import type { Problem } from '../findings/finding.js';
import { unique } from '../support/collections.js';
import { listSome } from '../support/words.js';
import { namesake, type Check } from './proposed-file.js';

const slip = (message: string): Problem => ({ code: 'likely-slip', message });

const lonePhase: Check = (file) =>
  file.name.suffix === 'phasediff' &&
  !namesake(file, 'magnitude1') &&
  slip('It has no magnitude1, without which most tools cannot use it.');

const unnumberedEcho: Check = ({ name, image, isDerivative, siblings = [] }) => {
  // A pipeline writes the combination of the echoes beside them.
  if (!image || isDerivative || name.entities.echo !== undefined) return undefined;
  const echoes = siblings.flatMap((each) =>
    each.name.suffix === name.suffix ? (each.name.entities.echo ?? []) : [],
  );
  return (
    echoes.length > 0 &&
    slip(`It has no echo in its name, beside echo ${listSome(unique(echoes))} of its run.`)
  );
};

/** What BIDS allows and few mean, though it need not be false. */
export const SLIPS: readonly Check[] = [lonePhase, unnumberedEcho];
