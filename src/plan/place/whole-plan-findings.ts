import type { Archive } from '../../archive/archive.js';
import { intendedField } from '../../bids/fields/field-types.js';
import { finding, type Finding } from '../../findings/finding.js';
import { findRule, ruleSkippingAll } from '../../mapping/match-rules.js';
import { factsFor, labelFactsFor, type Selectable } from '../../mapping/selector.js';
import type { Fact, Mapping } from '../../mapping/types.js';
import { transferRecipe } from '../../plan-file/identity.js';
import { exclusionRule, type Operation } from '../../plan-file/operations.js';
import { cached, groupBy, unique } from '../../support/collections.js';
import type { Sequence } from '../../support/sequence.js';
import { didYouMean, plural } from '../../support/words.js';
import type { Carried } from '../match/units.js';
import { selectable, portableLocation, type Item } from '../name/item.js';

/** A folder that cannot be listed hides files that no one has accounted for, unless a rule skips them all. */
export function unreadableFolders({ unreadable }: Archive, mapping: Mapping): Finding[] {
  return unreadable
    .filter(({ path }) => !ruleSkippingAll(mapping, path, { isFolder: true }))
    .map(({ path, cause }) => finding('unreadable-folder', path || '.', `Cannot list its files: ${cause}.`));
}

export function absentSubdatasets(archive: Archive, mapping: Mapping): Finding[] {
  return archive.absentSubdatasets
    .filter((folder) => !ruleSkippingAll(mapping, folder, { isFolder: true }))
    .map((folder) =>
      finding(
        'unfetched-content',
        folder,
        'It is a subdataset that has not been fetched, so its files are missing from the plan.',
      ),
    );
}

/** A lab that renames a mislabelled file, or deletes a withdrawn subject, expects the output to follow. */
export function vanishedSources(
  operations: Sequence<Operation>,
  { vanished, isMigrated }: Archive,
): Finding[] {
  if (vanished.size === 0) return [];
  const transfers = operations.filter((each) => each.op === 'transfer');
  const contents = new Set(transfers.filter(({ source }) => vanished.has(source)).map(transferRecipe));
  const byContent = groupBy(
    transfers.filter((each) => contents.has(transferRecipe(each))),
    transferRecipe,
  );
  return [...byContent.values()].flatMap((alike) => {
    // Content that many files share, as gradient tables do, says nothing about a renaming.
    const twin = alike.length === 2 ? alike.find(({ source }) => !isMigrated(source)) : undefined;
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
export function nestedDatasets(carried: Sequence<Carried>): Finding[] {
  return unique(carried.flatMap((file) => /^derivatives\/[^/]+(?=\/)/.exec(file.path)?.[0] ?? [])).map(
    (folder) =>
      finding('nested-dataset', folder, 'It is carried over as it is, neither upgraded nor checked.'),
  );
}

const selectables = (items: readonly Item[]): Selectable[] => items.map(selectable);

export function withoutUsedFacts(mapping: Mapping, items: readonly Item[]): Mapping {
  const files = selectables(items);
  const isIdle = (fact: Fact<unknown>): boolean => !files.some((file) => factsFor([fact], file)[0]);
  return {
    ...mapping,
    labels: mapping.labels.filter(
      (fact) => !files.some((file) => file.name.suffix === 'dseg' && labelFactsFor([fact], file)[0]),
    ),
    metadata: mapping.metadata.filter(isIdle),
    confirmed: mapping.confirmed.filter(isIdle),
  };
}

/** A mistyped selector would otherwise do nothing, silently. The mapping is what `withoutUsedFacts` has left. */
export function unusedFacts(
  items: readonly Item[],
  { labels, metadata, confirmed, spaces }: Mapping,
): Finding[] {
  const files = selectables(items);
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
    ...labels.map((fact) => report(fact, segmentations, 'segmentation')),
    ...[...metadata, ...confirmed].map((fact) => report(fact, files, 'file')),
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
export function idleRules(used: ReadonlySet<string>, mapping: Mapping, archive: Archive): Finding[] {
  const { rules, inputs } = mapping;
  const own = new Set(inputs.flatMap(({ file, builtIn }) => (builtIn === undefined ? file : [])));
  const idle = new Map(rules.filter(({ file }) => own.has(file)).map((rule) => [rule.location, rule]));
  for (const location of used) idle.delete(location);
  // A rule that skips what stays unread is what lets `verify --sources` pass it.
  for (const path of [...archive.repositories, ...archive.passedOver])
    for (const isFolder of [true, false])
      idle.delete(ruleSkippingAll(mapping, path, { isFolder })?.location ?? '');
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
  { transfers, named }: { transfers: number; named: number },
  archive: Archive,
  mapping: Mapping,
): Finding[] {
  // Where files have a name and are kept all the same, their own findings say why.
  if (transfers > 0 && named > 0) return [];
  const isNamed = (path: string): boolean =>
    findRule(mapping, path.slice(path.indexOf('/') + 1))?.rule.action.kind === 'name';
  const inner = archive.files.find(({ path }) => isNamed(path))?.path.split('/')[0];
  const hint = inner ? ` The mapping fits the folder ${inner} within it.` : '';
  return [
    finding(
      'nothing-to-migrate',
      '.',
      `None of its ${plural(archive.files.length, 'file')} would ${transfers > 0 ? 'get a BIDS name' : 'be migrated'}.${hint}`,
    ),
  ];
}
