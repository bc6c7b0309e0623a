import { z } from 'zod';
import { isJsonObject } from '../bids/metadata.js';
import { CATALOGUE, type Code } from '../findings/catalogue.js';
import { refusal, type Finding } from '../findings/finding.js';
import { compareText } from '../support/collections.js';
import { MODES } from './choices.js';
import {
  inputsOf,
  MANIFEST,
  operationSchema,
  placementsOf,
  settingsSchema,
  type Operation,
  type Plan,
} from './operations.js';

export const PLAN_VERSION = 1;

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

/** The header, then every finding and operation, sorted so that a changed rule is a small diff. */
export function formatPlan({ header, operations, findings }: Plan): string[] {
  const records = [...findings.map((finding) => ({ op: 'finding', ...finding })), ...operations];
  const lines = records.map((record) => JSON.stringify(record)).sort(compareText);
  return [JSON.stringify({ plan: PLAN_VERSION, ...header, lines: lines.length }), ...lines];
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

/** A plan is input like any other: nothing in it is trusted before it is checked. */
export async function parsePlan(
  lines: AsyncIterable<string> | Iterable<string>,
  name: string,
): Promise<Plan> {
  let header: z.infer<typeof headerSchema> | undefined;
  const operations: Operation[] = [];
  const findings: Finding[] = [];
  let number = 0;
  for await (const line of lines) {
    const place = `${name}:${++number}`;
    if (!line.trim()) continue;
    if (header) {
      const record = parseLine(line, place, (value) =>
        isJsonObject(value) && value.op === 'finding' ? findingSchema : operationSchema,
      );
      if (record.op !== 'finding') operations.push(record);
      else
        findings.push({
          code: record.code,
          severity: record.severity,
          path: record.path,
          message: record.message,
          rule: record.rule,
        });
      continue;
    }
    if (!looksLikePlan(line)) break;
    header = parseLine(line.replace(/^\ufeff/, ''), place, (value) => {
      const version = isJsonObject(value) ? Number(value.plan) : 0;
      if (version > PLAN_VERSION) {
        throw refusal(
          'newer-format',
          name,
          `It is a plan of version ${version}; this release reads version ${PLAN_VERSION}.`,
        );
      }
      return headerSchema;
    });
  }
  if (!header) throw refusal('bad-plan', name, 'It is not a plan.');
  const present = operations.length + findings.length;
  if (present !== header.lines)
    throw refusal(
      'bad-plan',
      name,
      `It should have ${header.lines} lines after the first, and has ${present}.`,
    );
  const { mode, archive, out, settings, digests } = header;
  const plan = { header: { mode, archive, out, settings, digests }, operations, findings };
  // A plan with errors may well write one target twice; it is refused for those errors.
  if (!findings.some(({ severity }) => severity === 'error')) checkConsistent(plan, name);
  return plan;
}
