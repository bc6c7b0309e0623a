import type { Json } from '../../bids/metadata.js';
import type { Problem } from '../../findings/finding.js';
import { neighboursOf } from '../../formats/list.js';
import { formatTsv } from '../../formats/tables/tsv.js';
import { freePathProblem } from '../../mapping/load/check-rule.js';
import { renderPath } from '../../mapping/target-name.js';
import { keptPath, type Placement } from '../../plan-file/operations.js';
import type { Proposal } from '../describe/propose.js';
import { filesOf, laterVolumesOf, roleOf, VOLUME, type Unit } from '../match/units.js';
import { targetOf } from '../name/item.js';
import { isReadable, type Survey } from '../read/survey.js';
import type { Ledger } from './ledger.js';

/** Where a unit goes: to a BIDS name, to a path that a rule gives, or to sourcedata/, perhaps for a problem. */
export type Route = Proposal | { path: string } | Problem | undefined;

/** For a unit that its rule does not name. */
export function plainRoute({ match, file }: Unit): Route {
  if (match?.rule.action.kind !== 'path') return undefined;
  const path = renderPath(match.rule.action.path, match.rule, match.captures) || file.path;
  const message = freePathProblem(path, match.rule.action.path === '');
  return message ? { code: 'invalid-name', message } : { path };
}

interface Placed {
  /** Files that get their new name with their bytes unchanged: source to target. */
  renamed: Map<string, string>;
  /** Files from which a new one is made. Their originals go to sourcedata/. */
  converted: Set<string | undefined>;
  made: Placement[];
  hasSidecar: boolean;
}

function placeProposal({ item, content, target, file, conversion }: Proposal): Placed {
  const { renamed, converted, made }: Omit<Placed, 'hasSidecar'> = {
    renamed: new Map(),
    converted: new Set(),
    made: [],
  };
  const subject = item.name.entities.sub;
  const origin = (source: string, to: string) => {
    converted.add(source);
    return { source, target: to, rule: item.rule.name, subject };
  };
  const place = (source: string, to: string, text: string | undefined): unknown =>
    text === undefined ? renamed.set(source, to) : made.push({ op: 'write', ...origin(source, to), text });

  const text = file.table && formatTsv(file.table);
  const more = laterVolumesOf(item);
  for (const source of more ?? []) converted.add(source);
  if (conversion) {
    for (const source of [content.data, ...(content.usesNeighbour ? neighboursOf(item.file.path) : [])])
      converted.add(source);
    made.push({
      op: 'convert',
      ...origin(item.file.path, target),
      data: content.data,
      more,
      how: conversion,
    });
  } else if (more?.[0]) made.push({ op: 'write', ...origin(item.file.path, target), more, text });
  else place(item.file.path, target, text === content.table?.text ? undefined : text);
  for (const each of content.gradients) place(each.source, targetOf(item, each.extension), each.text);

  const [{ source, fields = {}, plain } = {}, json] = [content.sidecar, targetOf(item, '.json')];
  const isNew = ([field, value]: [string, Json]): boolean =>
    fields[field] === undefined || JSON.stringify(fields[field]) !== JSON.stringify(value);
  const set = Object.fromEntries(Object.entries(file.sidecar).filter(isNew));
  const remove = Object.keys(fields).filter((field) => !(field in file.sidecar));
  const isEdited = Object.keys(set).length > 0 || remove.length > 0;
  if (source === undefined) {
    if (isEdited) made.push({ op: 'write', target: json, subject, json: set });
  } else if (isEdited || !plain)
    made.push({
      op: 'sidecar',
      ...origin(source, json),
      set,
      remove: remove.length > 0 ? remove : undefined,
    });
  else renamed.set(source, json);
  return { renamed, converted, made, hasSidecar: isEdited || source !== undefined };
}

/** Records what becomes of each file of a unit. */
export function placeUnit(unit: Unit, route: Route, ledger: Ledger, survey: Survey): { hasSidecar: boolean } {
  const { inspections } = survey;
  const warning = unit.match?.rule.warn;
  if (warning && isReadable(unit, survey)) ledger.remark(unit, { code: 'rule-warning', message: warning });
  if (route && 'path' in route) {
    // Only a unit that keeps its path has companions here.
    for (const file of filesOf(unit))
      ledger.transfer(unit, file, {
        target: file === unit.file ? route.path : file.path,
        fate: 'mapped',
        inspections,
      });
    return { hasSidecar: false };
  }
  if (route && 'code' in route && isReadable(unit, survey)) ledger.remark(unit, route);
  const proposal = route && 'file' in route ? route : undefined;
  const placed = proposal && placeProposal(proposal);
  for (const file of filesOf(unit)) {
    const renamed = placed?.renamed.get(file.path);
    const fate = renamed !== undefined || placed?.converted.has(file.path) ? 'mapped' : 'kept';
    ledger.transfer(unit, file, { target: renamed ?? keptPath(file.path), fate, inspections });
    const [suffix, role] = [proposal?.file.name.suffix, roleOf(file)];
    // A segmentation's own table has given its names to the generated dseg.tsv.
    if (suffix && fate === 'kept' && role !== VOLUME && !(suffix === 'dseg' && role === '.tsv'))
      ledger.remark(unit, { code: 'companion-kept', message: `BIDS has no ${role} for this ${suffix}.` });
  }
  for (const operation of placed?.made ?? []) ledger.made.push(operation);
  for (const remark of proposal?.remarks ?? []) ledger.remark(unit, remark);
  return { hasSidecar: placed?.hasSidecar === true };
}
