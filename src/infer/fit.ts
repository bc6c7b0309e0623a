import type { Archive } from '../archive/archive.js';
import { builtInNames } from '../mapping/load/input-files.js';
import { loadMapping } from '../mapping/load/load.js';
import { filesOf, formUnits, type Unit } from '../plan/match/units.js';
import { sum } from '../support/collections.js';

export interface Coverage {
  mapping: string;
  /** Files that a rule matches, and those of them that it gives a BIDS name. */
  matched: number;
  named: number;
}

export interface Fit {
  name: string;
  files: number;
  /** The built-in mapping that names most files, if any names one. */
  best: Coverage | undefined;
}

export function findFit({ files, name }: Archive): Fit {
  const count = (units: Unit[]): number => sum(units, (unit) => filesOf(unit).length);
  const coverages = builtInNames('mapping').map((mapping) => {
    const matched = formUnits(files, loadMapping([mapping])).filter(({ match }) => match);
    return {
      mapping,
      matched: count(matched),
      named: count(matched.filter(({ match }) => match?.rule.action.kind === 'name')),
    };
  });
  return {
    name,
    files: files.length,
    best: coverages.filter(({ named }) => named > 0).sort((a, b) => b.named - a.named)[0],
  };
}
