import type { Archive } from '../../archive/archive.js';
import { intendedField } from '../../bids/fields/field-types.js';
import { finding, type Finding } from '../../findings/finding.js';
import { findRule } from '../../mapping/match-rules.js';
import { factsFor, labelFactsFor } from '../../mapping/selector.js';
import type { Fact, Mapping } from '../../mapping/types.js';
import { exclusionRule, type Operation } from '../../plan-file/operations.js';
import { cached, groupBy, unique } from '../../support/collections.js';
import { didYouMean, plural } from '../../support/words.js';
import type { Unit } from '../match/units.js';
import { portableLocation, type Item } from '../name/item.js';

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

/** A lab that renames a mislabelled file, or deletes a withdrawn subject, expects the output to follow. */
export function vanishedSources(
  operations: readonly Operation[],
  { vanished, migrated }: Archive,
): Finding[] {
  const transfers = vanished.size > 0 ? operations.filter((each) => each.op === 'transfer') : [];
  const byContent = groupBy(transfers, ({ size, fingerprint }) => `${size}:${fingerprint}`);
  return [...byContent.values()].flatMap((alike) => {
    // Content that many files share, as gradient tables do, says nothing about a renaming.
    const twin = alike.length === 2 ? alike.find(({ source }) => !migrated.has(source)) : undefined;
    return alike
      .filter(({ source }) => vanished.has(source))
      .map(({ source, target }) =>
        twin
          ? finding(
              'source-renamed',
              source,
              `It seems to be ${twin.source} now. Its copy stays as ${target}.`,
            )
          : finding('source-gone', source, `It has left the archive. Its copy stays as ${target}.`),
      );
  });
}

/** In a raw dataset, a subject's folder holds either sessions or scans. */
export function missingSessions(mapped: readonly Item[]): Finding[] {
  const scans = mapped.filter(({ dataset, name }) => !dataset && name.datatype);
  const inSessions = new Map(
    scans.flatMap((item) => (item.name.entities.ses ? [[item.name.entities.sub, item] as const] : [])),
  );
  return scans.flatMap(({ name: { entities }, file, rule }) => {
    const other = entities.ses ? undefined : inSessions.get(entities.sub);
    const message = `It has no session, but ${other?.file.path ?? ''} of the same subject has one.`;
    return other ? finding('session-missing', file.path, message, rule.name) : [];
  });
}

/** BIDS forbids labels that differ only by case. Those of subjects are an error of their own. */
export function labelsAlike(mapped: readonly Item[]): Finding[] {
  const [first, found] = [new Map<string, Item>(), new Map<string, Finding>()];
  for (const item of mapped) {
    for (const [key, label] of Object.entries(item.name.entities)) {
      if (key === 'sub') continue;
      const other = cached(first, `${item.dataset}/${key}-${label.toLowerCase()}`, () => item);
      const spelling = other.name.entities[key] ?? '';
      if (spelling === label) continue;
      const message = `Its ${key}-${label} differs only by case from the ${key}-${spelling} of ${other.file.path}.`;
      cached(found, `${item.dataset}/${key}-${label}`, () =>
        finding('likely-slip', item.file.path, message, item.rule.name),
      );
    }
  }
  return [...found.values()];
}

/** The datasets under derivatives/ that are carried over with the one that holds them. */
export function nestedDatasets(carried: readonly Unit[]): Finding[] {
  return unique(carried.flatMap(({ file }) => /^derivatives\/[^/]+(?=\/)/.exec(file.path)?.[0] ?? [])).map(
    (folder) =>
      finding('nested-dataset', folder, 'It is carried over as it is, neither upgraded nor checked.'),
  );
}

/** A mistyped selector would otherwise do nothing, silently. */
export function unusedFacts(
  items: readonly Item[],
  { labels, metadata, confirmed, spaces }: Mapping,
): Finding[] {
  const hasFacts = labels.length + metadata.length + confirmed.length + Object.keys(spaces).length > 0;
  const files = hasFacts ? items.map(({ name, rule }) => ({ name, ruleName: rule.name })) : [];
  const usedSpaces = unique(files.flatMap(({ name }) => name.entities.space ?? []));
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
    ...[...metadata, ...confirmed]
      .filter((fact) => !files.some((file) => factsFor<unknown>([fact], file)[0]))
      .map((fact) => report(fact, files, 'file')),
    ...Object.entries(spaces)
      .filter(([, space]) => !usedSpaces.includes(space))
      .map(([old]) =>
        finding('unused-fact', 'spaces', `No file is in the space "${old}".${didYouMean(old, usedSpaces)}`),
      ),
  ];
}

/** A sidecar may hold any field, so a mistyped one would be written as it is. */
export function mistypedFields({ metadata }: Mapping): Finding[] {
  return metadata.flatMap(({ location, value }) =>
    Object.keys(value).flatMap((field) => {
      const meant = intendedField(field);
      return meant
        ? finding('doubtful-field', portableLocation(location), `Did you mean "${meant}" by "${field}"?`)
        : [];
    }),
  );
}

/** A built-in mapping has rules for much that an archive lacks. The lab wrote its own for files that it has. */
export function idleRules(units: readonly Unit[], { rules, inputs }: Mapping): Finding[] {
  const own = new Set(inputs.flatMap(({ file, builtIn }) => (builtIn === undefined ? file : [])));
  const idle = new Map(rules.filter(({ file }) => own.has(file)).map((rule) => [rule.location, rule]));
  for (const { match } of idle.size > 0 ? units : []) idle.delete(match?.rule.location ?? '');
  return [...idle.values()].map(({ location, name }) =>
    finding('unused-rule', portableLocation(location), 'It takes no file.', name),
  );
}

export function idleExclusions(globs: readonly string[], { excluded }: Archive): Finding[] {
  const used = new Set(excluded.values());
  return unique(globs).flatMap((glob) =>
    used.has(glob) ? [] : finding('unused-exclusion', exclusionRule(glob), 'It excludes nothing.'),
  );
}

/** The usual cause is a folder too high, so the folders below are tried as the archive. */
export function nothingToMigrate(
  { operations, named }: { operations: readonly Operation[]; named: number },
  archive: Archive,
  mapping: Mapping,
): Finding[] {
  const transfers = operations.filter((each) => each.op === 'transfer');
  // Where files have a name and are kept all the same, their own findings say why.
  if (transfers.length > 0 && named > 0) return [];
  const isNamed = (path: string): boolean =>
    findRule(mapping, path.slice(path.indexOf('/') + 1))?.rule.action.kind === 'name';
  const inner = archive.files.find(({ path }) => isNamed(path))?.path.split('/')[0];
  const hint = inner ? ` The mapping fits the folder ${inner} within it.` : '';
  return [
    finding(
      'nothing-to-migrate',
      '.',
      `None of its ${plural(archive.files.length, 'file')} would ${transfers.length > 0 ? 'get a BIDS name' : 'be migrated'}.${hint}`,
    ),
  ];
}
