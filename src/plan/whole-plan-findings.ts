import type { Archive } from '../archive/archive.js';
import { finding, type Finding } from '../findings/finding.js';
import { findRule } from '../mapping/match-rules.js';
import { factsFor, labelFactsFor } from '../mapping/selector.js';
import type { Fact, Mapping } from '../mapping/types.js';
import { unique } from '../support/collections.js';
import { didYouMean } from '../support/words.js';
import { portableLocation, type Item } from './items.js';

/** A folder that cannot be listed hides files that no one has accounted for, unless a rule skips them all. */
export function unreadableFolders({ unreadable }: Archive, mapping: Mapping): Finding[] {
  const skipsAll = (folder: string): boolean =>
    ['\uffff', '\uffff/\uffff'].every(
      (anything) => findRule(mapping, `${folder}/${anything}`)?.rule.action.kind === 'skip',
    );
  return unreadable
    .filter(({ path }) => !skipsAll(path))
    .map(({ path, cause }) => finding('unreadable-folder', path || '.', `Cannot list its files: ${cause}.`));
}

/** A mistyped selector would otherwise do nothing, silently. */
export function unusedFacts(items: readonly Item[], { labels, metadata }: Mapping): Finding[] {
  const files = items.map(({ name, rule }) => ({ name, ruleName: rule.name }));
  const segmentations = files.filter(({ name }) => name.suffix === 'dseg');
  const report = ({ selector, location }: Fact<unknown>, among: typeof files, noun: string): Finding => {
    const words = unique(
      among.flatMap(({ name, ruleName }) => [name.entities.atlas, name.entities.seg, name.suffix, ruleName]),
    );
    const hint = didYouMean(
      selector,
      words.filter((word) => word !== undefined && word !== selector) as string[],
    );
    return finding('unused-fact', portableLocation(location), `"${selector}" picks no ${noun}.${hint}`);
  };
  return [
    ...labels
      .filter((fact) => !segmentations.some((file) => labelFactsFor([fact], file)[0]))
      .map((fact) => report(fact, segmentations, 'segmentation')),
    ...metadata
      .filter((fact) => !files.some((file) => factsFor([fact], file)[0]))
      .map((fact) => report(fact, files, 'file')),
  ];
}
