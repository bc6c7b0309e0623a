import path from 'node:path';
import fs from 'fs-extra';
import { isLitter } from '../archive/litter.js';
import type { Finding } from '../findings/finding.js';
import { readWhole } from '../formats/bytes/file-bytes.js';
import { decodeText } from '../formats/text/text.js';
import { loadMapping } from '../mapping/load/load.js';
import type { Captures } from '../mapping/match-pattern.js';
import { nearestRule } from '../mapping/match-rules.js';
import { renderPath } from '../mapping/target-name.js';
import type { Mapping } from '../mapping/types.js';
import { DEFAULT_MAPPING } from '../plan-file/choices.js';
import { madeText } from '../plan-file/make.js';
import type { Plan } from '../plan-file/operation-list.js';
import { keptPath, originsOf, type Fate, type Placement } from '../plan-file/operations.js';
import { SYSTEM_FILES } from '../plan-file/summary.js';
import { filesOf, unitsByPath, isImage, type Unit } from '../plan/match/units.js';
import { IdLabels } from '../plan/name/id-labels.js';
import { targetOf } from '../plan/name/item.js';
import { nameUnits } from '../plan/name/name-units.js';
import { unique } from '../support/collections.js';
import { LIMITS } from '../support/limits.js';
import { extensionOf, isWithin, relativePath, withoutExtension } from '../support/paths.js';
import { futureRealPath } from '../support/real-path.js';
import { unlessMissing } from '../support/system-errors.js';
import { readingOf } from './explain-table.js';
import { inputsStillThere, standInFor, type InputNames } from './inputs.js';
import { loadPlan, planFolder } from './plan-store.js';
import { readSettings, requestOf } from './settings.js';
import { sourceLocator, type Locator } from './sources.js';

export interface Explanation {
  path: string;
  /** False where the answer comes from the mapping and the path alone. */
  inPlan: boolean;
  source?: string | undefined;
  /** An `input` is a table that was given to the plan, outside the archive. */
  fate: Fate | 'generated' | 'input';
  /** How a table was understood. */
  reading?: string[] | undefined;
  rule?: { name: string; location?: string; reason?: string | undefined; captures?: Captures };
  /** The image that a companion follows. */
  travelsWith?: string | undefined;
  targets: string[];
  /** The sidecar, or the generated file that was asked about. */
  content?: { path: string; text: string } | undefined;
  findings: Finding[];
  nearest?:
    | { rule: string; location: string; pattern: string; matched: string; expected: string; found: string }
    | undefined;
}

interface Known {
  plan: Plan;
  locate: Locator;
}

function nearestTo(source: string, { rules }: Mapping): Explanation['nearest'] {
  const near = nearestRule(
    rules.filter(({ action }) => action.kind === 'name'),
    source,
  );
  if (!near) return undefined;
  const { rule, pattern, inPath, inPattern } = near;
  const [matched, found] = [source.slice(0, inPath), source.slice(inPath)];
  return {
    rule: rule.name,
    location: rule.location,
    pattern: pattern.text,
    matched,
    expected: pattern.text.slice(inPattern),
    found,
  };
}

function unitOf(source: string, siblings: readonly string[], mapping: Mapping): Unit {
  const files = [source, ...siblings].map((each) => ({ path: each }));
  return unitsByPath(files, mapping).find((each) =>
    filesOf(each).some((file) => file.path === source),
  ) as Unit;
}

/** What the mapping alone says of a path, given the files of the same name beside it. */
export function explainByMapping(
  source: string,
  siblings: readonly string[],
  mapping: Mapping,
): Explanation & { fate: Fate } {
  const base = { path: source, inPlan: false, source, targets: [], findings: [] };
  if (isLitter(source))
    return {
      ...base,
      fate: 'skipped',
      rule: { name: SYSTEM_FILES, reason: 'Left by an operating system or by git' },
    };
  const unit = unitOf(source, siblings, mapping);
  if (!unit.match) return { ...base, fate: 'unmatched', nearest: nearestTo(source, mapping) };
  const { rule, captures } = unit.match;
  const { action } = rule;
  const travelsWith = unit.file.path === source ? undefined : unit.file.path;
  const reason = 'reason' in action ? action.reason : undefined;
  const matched = {
    ...base,
    travelsWith,
    rule: { name: rule.name, location: rule.location, reason, captures },
  };
  if (action.kind === 'skip') return { ...matched, fate: 'skipped' };
  if (action.kind === 'path')
    return { ...matched, fate: 'mapped', targets: [renderPath(action.path, rule, captures) || source] };
  const item = nameUnits([unit], mapping, new IdLabels()).items.get(unit);
  if (item)
    return { ...matched, fate: 'mapped', targets: [targetOf(item, travelsWith && extensionOf(source))] };
  const nearest = action.kind === 'keep' && isImage(source) ? nearestTo(source, mapping) : undefined;
  return { ...matched, fate: 'kept', targets: [keptPath(source)], nearest };
}

async function contentOf(operation: Placement | undefined, known: Known): Promise<Explanation['content']> {
  if (!operation || operation.op === 'convert') return undefined;
  const input = known.locate(operation.source ?? '');
  const reading =
    operation.op === 'transfer'
      ? readWhole(input, LIMITS.sidecarBytes).then(decodeText)
      : madeText(operation, [input]);
  const text = await unlessMissing(reading);
  return text === undefined ? undefined : { path: operation.target, text };
}

async function explainByPlan(
  asked: string,
  known: Known,
  mapping: Mapping,
): Promise<Explanation | undefined> {
  const { operations, findings } = known.plan;
  const { placements } = operations;
  const isSource = operations.fateOf(asked) !== undefined;
  const placed = isSource ? undefined : operations.placementAt(asked);
  if (!isSource && !placed) return undefined;
  const stem = withoutExtension(asked);
  const source = isSource
    ? asked
    : (placed?.source ??
      placements.find((each) => each.source && withoutExtension(each.target) === stem)?.source);
  const generated = placed?.op === 'write' ? await contentOf(placed, known) : undefined;
  const about = (file: string | undefined): Finding[] => findings.filter((each) => each.path === file);
  const account = operations.fateOf(source ?? '');
  if (source === undefined || !account)
    return {
      path: asked,
      inPlan: true,
      fate: 'generated',
      targets: [asked],
      content: generated,
      findings: about(asked),
    };

  const siblings = [
    ...operations
      .flatMap((each) => ('fate' in each ? each.source : []))
      .filter((each) => each !== source && withoutExtension(each) === withoutExtension(source)),
  ];
  const byMapping = explainByMapping(source, siblings, mapping);
  const targets = [
    ...placements.filter((each) => originsOf(each).includes(source)).map(({ target }) => target),
  ];
  const named = targets.find((target) => target !== keptPath(source));
  const sidecar = named === undefined ? undefined : operations.placementAt(`${withoutExtension(named)}.json`);
  return {
    ...byMapping,
    path: asked,
    inPlan: true,
    fate: account.fate,
    reading: await readingOf(source, known.locate(source), unitOf(source, siblings, mapping), mapping),
    rule:
      account.rule === undefined
        ? undefined
        : account.rule === byMapping.rule?.name
          ? byMapping.rule
          : { name: account.rule },
    targets: targets.sort((a, b) => Number(b === named) - Number(a === named)),
    content: generated ?? (await contentOf(sidecar, known)),
    findings: [...about(source), ...(byMapping.travelsWith ? about(byMapping.travelsWith) : [])],
  };
}

/** A table that the plan was given. `files` are the absolute paths that `asked` may stand for. */
async function explainInput(
  asked: string,
  files: readonly string[],
  request: InputNames,
  plan: Plan,
): Promise<Explanation | undefined> {
  for (const { file, account } of inputsStillThere(request)?.inputs ?? []) {
    if (!account || !files.includes(await futureRealPath(file))) continue;
    const findings = plan.findings.filter((each) => each.path === path.basename(file));
    return { path: asked, inPlan: true, fate: 'input', targets: [], reading: account.understood, findings };
  }
  return undefined;
}

/** `asked` may be relative to the working folder, the archive or the output. Without a plan, only the mapping speaks. */
export async function explain(
  asked: string,
  options: { planFile: string; mappings?: readonly string[] | undefined },
): Promise<Explanation> {
  const spelled = path.posix.normalize(asked.split(path.sep).join('/'));
  if (!(await fs.pathExists(options.planFile)))
    return explainByMapping(
      spelled,
      [],
      loadMapping(options.mappings ?? readSettings()?.mappings ?? [DEFAULT_MAPPING]),
    );
  const { plan } = await loadPlan(options.planFile);
  const request = requestOf(plan.header, await planFolder(options.planFile));
  const [archive, out] = [await futureRealPath(request.archive), await futureRealPath(request.out)];
  const known = { plan, locate: await sourceLocator({ archive, out }) };
  const mapping = loadMapping(options.mappings ?? request.mappings ?? [], { standIn: standInFor(request) });
  const absolute = [
    path.resolve(asked),
    path.join(await futureRealPath(path.dirname(asked)), path.basename(asked)),
  ];
  const within = [out, archive].flatMap((root) =>
    absolute.filter((file) => isWithin(root, file)).map((file) => relativePath(root, file)),
  );
  const given = await explainInput(asked, [...absolute, path.join(archive, spelled)], request, plan);
  for (const candidate of options.mappings ? [] : [...within, spelled]) {
    const explanation = await explainByPlan(candidate, known, mapping);
    if (!explanation) continue;
    if (!given) return explanation;
    return {
      ...explanation,
      reading: given.reading,
      findings: unique([...explanation.findings, ...given.findings]),
    };
  }
  if (given) return given;
  return explainByMapping(within[0] ?? spelled, [], mapping);
}
