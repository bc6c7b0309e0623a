import { z } from 'zod';
import { isJsonObject, type Metadata } from '../bids/metadata.js';
import { CATALOGUE, type Code } from '../findings/catalogue.js';
import { refusal, type Finding } from '../findings/finding.js';
import { compareText, textSharer } from '../support/collections.js';
import { MODES } from './choices.js';
import {
  inputsOf,
  MANIFEST,
  operationSchema,
  placementsOf,
  settingsSchema,
  type Operation,
  type Plan,
  type Write,
} from './operations.js';

const PLAN_VERSION = 1;

const headerSchema = z.strictObject({
  plan: z.literal(PLAN_VERSION),
  mode: z.enum(MODES),
  archive: z.string(),
  out: z.string(),
  settings: settingsSchema,
  digests: z.record(z.string(), z.string()),
  /** How many lines follow, so that a file that was cut short is noticed. */
  lines: z.int(),
});

const findingSchema = z.strictObject({
  op: z.literal('finding'),
  code: z.enum(Object.keys(CATALOGUE) as Code[]),
  severity: z.enum(['error', 'warning', 'note']),
  path: z.string(),
  message: z.string(),
  rule: z.string().optional(),
});

function compareOperations(a: Operation, b: Operation): number {
  const pathOf = (operation: Operation): string => operation.source ?? (operation as Write).target;
  return (
    compareText(a.op, b.op) ||
    Number(a.source === undefined) - Number(b.source === undefined) ||
    compareText(pathOf(a), pathOf(b)) ||
    compareText(JSON.stringify(a), JSON.stringify(b))
  );
}

/** The header, then every finding and operation, sorted by kind and path so that a changed rule is a small diff. */
export function* formatPlan({ header, operations, findings }: Plan): Generator<string> {
  yield JSON.stringify({ plan: PLAN_VERSION, ...header, lines: findings.length + operations.length });
  const sorted = operations.toSorted(compareOperations);
  const before = sorted.filter(({ op }) => op < 'finding');
  for (const operation of before) yield JSON.stringify(operation);
  yield* findings.map((finding) => JSON.stringify({ op: 'finding', ...finding })).sort(compareText);
  for (const operation of sorted.slice(before.length)) yield JSON.stringify(operation);
}

export function looksLikePlan(start: string): boolean {
  return /^\ufeff?\{"plan":/.test(start);
}

function parseLine<T extends z.ZodType>(
  text: string,
  place: string,
  schemaFor: (value: unknown) => T,
): z.output<T> {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (cause) {
    throw refusal('bad-plan', place, 'The line is not JSON.', cause);
  }
  const result = schemaFor(value).safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw refusal('bad-plan', place, `${issue?.path.join('.') ?? ''} ${issue?.message ?? ''}.`.trim());
}

function checkConsistent(plan: Plan, name: string): void {
  const [sources, targets] = [new Set<string>(), new Set([MANIFEST])];
  const placements = placementsOf(plan);
  for (const { op, source, target } of placements) {
    if (targets.has(target)) throw refusal('bad-plan', name, `It writes ${target} twice.`);
    targets.add(target);
    if (op !== 'transfer') continue;
    if (sources.has(source)) throw refusal('bad-plan', name, `It transfers ${source} twice.`);
    sources.add(source);
  }
  const dropped = placements.flatMap(inputsOf).find((source) => !sources.has(source));
  if (dropped !== undefined)
    throw refusal('bad-plan', name, `It converts ${dropped} without keeping the original.`);
}

/** The sidecars of a session repeat their descriptions and references. */
function shareTexts(fields: Metadata, share: (text: string) => string): void {
  for (const [field, value] of Object.entries(fields)) {
    if (typeof value === 'string') fields[field] = share(value);
    else if (Array.isArray(value))
      fields[field] = value.map((each) => (typeof each === 'string' ? share(each) : each));
  }
}

function parseHeader(line: string, name: string, place: string): z.infer<typeof headerSchema> {
  if (!looksLikePlan(line)) throw refusal('bad-plan', name, 'It is not a plan.');
  return parseLine(line.replace(/^\ufeff/, ''), place, (value) => {
    const version = isJsonObject(value) ? Number(value.plan) : 0;
    if (version > PLAN_VERSION)
      throw refusal(
        'newer-format',
        name,
        `It is a plan of version ${version}; this release reads version ${PLAN_VERSION}.`,
      );
    return headerSchema;
  });
}

const recordSchema = (value: unknown) =>
  isJsonObject(value) && value.op === 'finding' ? findingSchema : operationSchema;

/** Takes a plan line by line. It is input like any other: nothing in it is trusted before it is checked. */
export class PlanReader {
  #header: z.infer<typeof headerSchema> | undefined;
  #number = 0;
  readonly #operations: Operation[] = [];
  readonly #findings: Finding[] = [];
  readonly #share = textSharer();

  constructor(private readonly name: string) {}

  add(line: string): void {
    const place = `${this.name}:${++this.#number}`;
    if (!line.trim()) return;
    if (!this.#header) return void (this.#header = parseHeader(line, this.name, place));
    const record = parseLine(line, place, recordSchema);
    if (record.op === 'finding') {
      const { code, severity, path, message, rule } = record;
      return void this.#findings.push({ code, severity, path, message, rule });
    }
    record.rule &&= this.#share(record.rule);
    if (record.op === 'write' && record.json) shareTexts(record.json, this.#share);
    this.#operations.push(record);
  }

  finish(): Plan {
    const [name, operations, findings] = [this.name, this.#operations, this.#findings];
    if (!this.#header) throw refusal('bad-plan', name, 'It is not a plan.');
    const { lines, mode, archive, out, settings, digests } = this.#header;
    const present = operations.length + findings.length;
    if (present !== lines)
      throw refusal('bad-plan', name, `It should have ${lines} lines after the first, and has ${present}.`);
    const plan = { header: { mode, archive, out, settings, digests }, operations, findings };
    // A plan with errors may well write one target twice; it is refused for those errors.
    if (!findings.some(({ severity }) => severity === 'error')) checkConsistent(plan, name);
    return plan;
  }
}
