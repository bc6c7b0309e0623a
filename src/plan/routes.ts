import type { Problem } from '../findings/finding.js';
import { freePathProblem } from '../mapping/load/check-rule.js';
import { renderPath } from '../mapping/target-name.js';
import type { Citations } from './describe/citations.js';
import type { Ledger } from './place/ledger.js';
import { keptPath } from '../plan-file/operations.js';
import { placeItem, type Accepted } from './place-item.js';
import type { Survey } from './read/survey.js';
import { filesOf, type Unit } from './match/units.js';

/** Where a unit goes: to a BIDS name, to a path that a rule gives, or to sourcedata/, perhaps for a problem. */
export type Route = Accepted | { path: string } | { problem: Problem | undefined };

export interface RouteContext {
  ledger: Ledger;
  citations: Citations;
  survey: Survey;
}

/** `verdict` is absent for a unit that its rule does not name. */
export function routeOf({ match, file }: Unit, verdict: Accepted | Problem | undefined): Route {
  if (verdict) return 'code' in verdict ? { problem: verdict } : verdict;
  if (match?.rule.action.kind !== 'path') return { problem: undefined };
  const path = renderPath(match.rule.action.path, match.rule, match.captures) || file.path;
  const message = freePathProblem(path, match.rule.action.path === '');
  return message ? { problem: { code: 'invalid-name', message } } : { path };
}

const isReadable = ({ file }: Unit, { inspections }: Survey): boolean =>
  'size' in (inspections.get(file.path) ?? {});

export function makeCitable(unit: Unit, route: Route, { citations, survey }: RouteContext): void {
  const { file, part } = unit;
  if (!isReadable(unit, survey)) return;
  if ('item' in route) {
    citations.add(part ? route.item : file.path, {
      target: route.target,
      dataset: route.item.dataset,
      mapped: true,
    });
    if (!part) return;
  }
  citations.add(file.path, {
    target: 'path' in route ? route.path : keptPath(file.path),
    dataset: '',
    mapped: false,
  });
}

export function record(unit: Unit, route: Route, { ledger, citations, survey }: RouteContext): void {
  const { inspections, contents } = survey;
  const warning = unit.match?.rule.warn;
  if (warning && isReadable(unit, survey)) ledger.remark(unit, { code: 'rule-warning', message: warning });
  if ('path' in route) {
    ledger.transfer(unit, unit.file, { target: route.path, fate: 'mapped', inspections });
    return;
  }
  if ('problem' in route && route.problem && isReadable(unit, survey)) ledger.remark(unit, route.problem);
  const placed = 'item' in route ? placeItem(route, { citations, contents }) : undefined;
  for (const file of filesOf(unit)) {
    const renamed = placed?.renamed.get(file.path);
    const fate = renamed !== undefined || placed?.converted.has(file.path) ? 'mapped' : 'kept';
    ledger.transfer(unit, file, { target: renamed ?? keptPath(file.path), fate, inspections });
  }
  ledger.operations.push(...(placed?.made ?? []));
  for (const remark of placed?.remarks ?? []) ledger.remark(unit, remark);
}
