import { z } from 'zod';
import { isJsonObject } from '../bids/metadata.js';
import { CATALOGUE, type Code } from '../findings/catalogue.js';
import { errorsIn, Refusal, refusal, type Finding } from '../findings/finding.js';
import { compareText, textSharer } from '../support/collections.js';
import { conversionSchema } from '../formats/list.js';
import { LIMITS } from '../support/limits.js';
import { PackedList } from '../support/packed/list.js';
import { MODES } from './choices.js';
import { DEFAULT_INSPECT_LEVEL } from './choices.js';
import { Operations, type Plan } from './operation-list.js';
import {
  inputsOf,
  MANIFEST,
  operationSchema,
  settingsSchema,
  sourcePath,
  targetPath,
  type Placement,
  type PlanHeader,
} from './operations.js';

const PLAN_VERSION = 2;

const headerSchema = z.strictObject({
  /** Version 2 only adds the `sha256` of transfers, so one schema reads both. */
  plan: z.literal([1, PLAN_VERSION]),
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
  claim: z
    .strictObject({
      target: targetPath,
      labels: z.record(z.string(), z.string()).optional(),
      how: conversionSchema.optional(),
      data: sourcePath.optional(),
    })
    .optional(),
});

/** The header, then every operation, with the findings where their kind belongs in the alphabet. */
export function* formatPlan({ header, operations, findings }: Plan): Generator<string> {
  yield JSON.stringify({ plan: PLAN_VERSION, ...header, lines: findings.length + operations.length });
  const waiting = findings.map((finding) => JSON.stringify({ op: 'finding', ...finding })).sort(compareText);
  for (const line of operations.lines()) {
    if (waiting[0] !== undefined && line > waiting[0]) yield* waiting.splice(0);
    yield line;
  }
  yield* waiting;
}

export function looksLikePlan(start: string): boolean {
  return /^\ufeff?\{"plan":/.test(start);
}

/** A line holds a sidecar's fields within a few levels of its own. */
function isTooDeep(value: unknown, room = 2 * LIMITS.nestingDepth): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return room === 0 || Object.values(value).some((each) => isTooDeep(each, room - 1));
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
  if (isTooDeep(value)) throw refusal('bad-plan', place, 'The line is nested too deeply.');
  const result = schemaFor(value).safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw refusal('bad-plan', place, `${issue?.path.join('.') ?? ''} ${issue?.message ?? ''}.`.trim());
}

function parseHeader(line: string, name: string, place: string): z.infer<typeof headerSchema> {
  if (!looksLikePlan(line)) throw refusal('bad-plan', name, 'It is not a plan.');
  const header = parseLine(line.replace(/^\ufeff/, ''), place, (value) => {
    const version = isJsonObject(value) && typeof value.plan === 'number' ? value.plan : 0;
    if (version > PLAN_VERSION)
      throw refusal(
        'newer-format',
        name,
        `It is a plan of version ${version}; this release reads version ${PLAN_VERSION}.`,
      );
    return headerSchema;
  });
  // Version 1 records its default level as if it had been chosen. To repeat it would make every later plan a preview.
  if (header.plan === 1 && header.settings.inspect === 'labels')
    header.settings.inspect = DEFAULT_INSPECT_LEVEL;
  return header;
}

/** The header in a file's start, if that is a plan which this release can read. */
export function headerIn(start: string): PlanHeader | undefined {
  try {
    return parseHeader(start.split('\n', 1)[0] ?? '', '', '');
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

const recordSchema = (value: unknown) =>
  isJsonObject(value) && value.op === 'finding' ? findingSchema : operationSchema;

/** Takes a plan line by line. It is input like any other: nothing in it is trusted before it is checked. */
export class PlanReader {
  #header: z.infer<typeof headerSchema> | undefined;
  #number = 0;
  #present = 0;
  #clash: string | undefined;
  readonly #operations = new Operations();
  readonly #findings: Finding[] = [];
  readonly #inputs = new PackedList<string>();
  readonly #share = textSharer();

  constructor(private readonly name: string) {}

  #check(operation: Placement): void {
    const { op, source, target } = operation;
    if (target === MANIFEST || this.#operations.placementAt(target))
      this.#clash ??= `It writes ${target} twice.`;
    if (op !== 'transfer') for (const input of inputsOf(operation)) this.#inputs.push(input);
    else if (this.#operations.transferOf(source)) this.#clash ??= `It transfers ${source} twice.`;
  }

  add(line: string): void {
    const place = `${this.name}:${++this.#number}`;
    if (!line.trim()) return;
    if (!this.#header) return void (this.#header = parseHeader(line, this.name, place));
    this.#present++;
    const record = parseLine(line, place, recordSchema);
    if (record.op === 'finding') {
      const { code, severity, path, message, rule, claim } = record;
      return void this.#findings.push({ code, severity, path, message: this.#share(message), rule, claim });
    }
    if (record.op !== 'leave') this.#check(record);
    // A conversion's recipe has its parameters in the schema's order.
    this.#operations.push(record, record.op === 'convert' ? undefined : line);
  }

  finish(): Plan {
    const [name, operations, findings] = [this.name, this.#operations, this.#findings];
    if (!this.#header) throw refusal('bad-plan', name, 'It is not a plan.');
    const { lines, mode, archive, out, settings, digests } = this.#header;
    if (this.#present !== lines)
      throw refusal(
        'bad-plan',
        name,
        `It should have ${lines} lines after the first, and has ${this.#present}.`,
      );
    const dropped = this.#inputs.find((source) => !operations.transferOf(source));
    const fault = this.#clash ?? (dropped && `It converts ${dropped} without keeping the original.`);
    // A plan with errors may well write one target twice; it is refused for those errors.
    if (fault && errorsIn(findings).length === 0) throw refusal('bad-plan', name, fault);
    return { header: { mode, archive, out, settings, digests }, operations, findings };
  }
}
