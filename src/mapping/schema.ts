import { z } from 'zod';
import { DATATYPES } from '../bids/declared.js';
import type { Metadata } from '../bids/metadata.js';
import { DOUBT_CODES } from '../findings/doubts.js';
import { CONVERT_WORDS } from '../formats/list.js';

export const MAPPING_VERSION = 1;

/** Editors see `007` as a number. The loader hands it over as typed, so it arrives here as text. */
export const text = z.union([z.string(), z.number(), z.boolean()]).transform(String);
export const oneOrMore = <T extends z.ZodType>(item: T): z.ZodType<z.output<T>[]> =>
  z.union([item, z.array(item).min(1)]).transform((value) => [value].flat() as z.output<T>[]);
const textMap = z.record(z.string(), text);
const fields = z.record(z.string(), z.json());

const labelSource = z.union([
  text.transform((table) => ({
    table,
    file: undefined,
    names: undefined,
    offset: undefined,
    prefix: undefined,
    default: undefined,
  })),
  z.strictObject({
    table: text.optional().describe('A built-in table, or a file relative to this mapping'),
    file: text.optional().describe("A table in the archive, relative to the group's folder"),
    default: text
      .optional()
      .describe('A table for an image that has no other, used only if it names every label'),
    offset: text.optional().describe("A number to add to each of the file's indices"),
    prefix: text.optional().describe("Text to put before each of the file's names"),
    names: textMap.optional().describe('Index to name'),
  }),
]);

const edit = z.strictObject({
  rename: textMap.optional().describe('Old name to new'),
  remove: oneOrMore(text).optional(),
  values: z.record(z.string(), textMap).optional().describe('By new name, old value to new'),
});

const tests = z.record(z.string(), oneOrMore(text).nullable());
const clueFields = z.strictObject({
  beside: text.optional().describe("A file in the group's folder; captures of the same name are shared"),
  line: text.optional().describe('A line of that file'),
  header: tests.optional().describe("Fields of that file's header, or else of the file's own"),
  has: tests
    .optional()
    .describe('Captures, with the patterns that they must fit; null asks that one is absent'),
  gives: textMap.optional().describe('Captures to add if it holds'),
});
export type ClueInput = z.output<typeof clueFields>;
const clues = oneOrMore(z.union([text.transform((beside): ClueInput => ({ beside })), clueFields]));

const settings = {
  when: clues.optional().describe('Only where one of these clues holds'),
  unless: clues.optional().describe('Only where none of these clues holds'),
  input: oneOrMore(text).optional().describe('The file that it was made from, whose new name it builds on'),
  lost: clues.optional().describe('Clues, one of which will do where the input has gone'),
  assume: textMap.optional().describe('Captures to take, with a warning, where nothing states them'),
  ifTaken: text
    .optional()
    .describe(
      'Where another file gets the same name: keep, desc-TEXT to add to desc, or run-{capture} to number runs by',
    ),
  edit: z
    .strictObject({ json: edit.optional(), columns: edit.optional() })
    .optional()
    .describe('Changes to JSON keys and table columns'),
  fields: textMap.optional().describe('Captures to take from sidecar fields, for a bids: rule'),
  described: z
    .record(z.string(), text.nullable())
    .optional()
    .describe(
      "Only where fields of the archive's dataset_description.json match these patterns; null asks that one is absent",
    ),
  dataset: text.optional().describe('A key of datasets; the default is raw'),
  datatype: text.optional().describe('A folder such as anat or func; the default follows from the suffix'),
  captures: z
    .record(z.string(), z.union([z.enum(['text', 'word', 'digits']), z.array(text).min(1)]))
    .optional()
    .describe('What each capture accepts'),
  values: z.record(z.string(), textMap).optional().describe('For each capture, old text to new label'),
  entities: z.record(z.string(), text.nullable()).optional().describe('Entities to add; null removes one'),
  sidecar: fields.optional().describe('Fields of the JSON sidecar; null removes an inherited one'),
  labels: oneOrMore(labelSource).optional().describe('Where the names of labels come from, best first'),
  convert: z.enum(CONVERT_WORDS).optional().describe('The legacy format to convert from'),
  grid: z.json().optional().describe('A reference to the image that places a mask or a surface in space'),
  check: z.literal('voxels').optional().describe('Always read the voxels, whatever --inspect says'),
  warn: text.optional().describe('A warning to give for each file'),
};

const ruleFields = z.strictObject({
  id: text.optional().describe('A name for references, findings and the manifest'),
  match: oneOrMore(text).optional().describe('The old path'),
  bids: oneOrMore(text)
    .optional()
    .describe('The old name, with its fields in any order; the others carry over'),
  unchanged: text.optional().describe('Why the files keep their path'),
  describes: text
    .optional()
    .describe('The suffix of the files that inherit this sidecar or label table, or "dataset"'),
  to: text.optional().describe('The BIDS name, without what carries over'),
  path: text.optional().describe('A path outside BIDS naming, such as code/scripts/{rest}'),
  keep: text.optional().describe('Why the files are kept as they are, under sourcedata/'),
  skip: text.optional().describe('Why the files are left out'),
  columns: textMap.optional().describe('Makes a TSV of a table: new column to old'),
  gradients: z
    .strictObject({ bval: text, bvec: text })
    .optional()
    .describe("A diffusion scan's gradient files, relative to its folder, if they do not share its name"),
  beside: oneOrMore(text).optional().describe("Only where the group's folder holds one of these files"),
  join: oneOrMore(text)
    .optional()
    .describe('The captures in which the files of one run or table differ; the first numbers the volumes'),
  under: oneOrMore(text).optional().describe("The folder of a group's rules"),
  ...settings,
});

export interface RuleInput extends z.output<typeof ruleFields> {
  rules?: RuleInput[] | undefined;
}

const rule: z.ZodType<RuleInput> = ruleFields.extend({
  rules: z
    .array(z.lazy(() => rule))
    .optional()
    .describe('The rules of a group, which inherit its settings'),
});

const texts = oneOrMore(text);
const about = z.strictObject({
  Name: text.optional(),
  Authors: texts.optional(),
  License: text.optional(),
  Acknowledgements: text.optional(),
  HowToAcknowledge: text.optional(),
  Funding: texts.optional(),
  EthicsApprovals: texts.optional(),
  ReferencesAndLinks: texts.optional(),
  Keywords: texts.optional(),
  DatasetDOI: text.optional(),
});

const dataset = z.strictObject({
  path: text.optional().describe('derivatives/NAME; it may hold captures'),
  name: text.optional(),
  description: text.optional().describe('A paragraph for the README'),
  generatedBy: z
    .strictObject({
      Name: text.optional(),
      Version: text.optional(),
      Description: text.optional(),
      CodeURL: text.optional(),
    })
    .optional()
    .describe('The pipeline that made the data'),
});

const atlas = z.strictObject({
  Name: text.optional(),
  License: text.optional(),
  Description: text.optional(),
  Authors: texts.optional(),
  ReferencesAndLinks: texts.optional(),
  Species: text.optional(),
});

const declaration = z.union([
  z
    .string()
    .min(1)
    .transform((description) => ({ description, datatype: undefined })),
  z.strictObject({
    description: z.string().min(1).describe('What such a file holds'),
    datatype: z.enum(DATATYPES).optional().describe('Its folder; the default is anat, or func with a task'),
  }),
]);

const includedGroup = z.strictObject({
  file: text,
  under: texts.optional(),
  dataset: settings.dataset,
  captures: settings.captures,
  entities: settings.entities,
  when: settings.when,
  ifTaken: settings.ifTaken,
  given: textMap.optional().describe('What the lab knows, in the place of what its rules assume'),
});

/** An included file's rules may be put in a group, so that one description of a folder serves in several places. */
const include = z.union([
  text.transform((file): z.output<typeof includedGroup> => ({ file })),
  includedGroup,
]);

const flag = z
  .union([z.enum(['true', 'false', 'True', 'False', 'TRUE', 'FALSE']), z.boolean()])
  .transform((value) => /^t/i.test(String(value)));

const personColumn = z
  .strictObject({
    from: text.optional().describe("Its header in the lab's table, if that is another"),
    values: textMap.optional().describe('Old cell to new, as in { 1: M, 2: F }'),
    Description: text.optional(),
    Units: text.optional(),
    Levels: textMap.optional(),
  })
  .transform(({ from, values, ...about }) => ({
    from,
    values,
    about: JSON.parse(JSON.stringify(about)) as Metadata,
  }));

const people = z.strictObject({
  sheet: text.optional().describe('The sheet of a workbook that has several'),
  subject: text.optional().describe("The header of the column of subjects' IDs"),
  session: text.optional().describe("The header of the column of sessions' IDs"),
  columns: z
    .record(z.string(), personColumn)
    .optional()
    .describe('Columns to rename, recode, describe or ask for'),
  only: flag.optional().describe('Leave out all other columns'),
});

const layout = z.strictObject({
  description: text.optional().describe('One line, for `migrate mappings`'),
  package: flag.optional().describe("It reads a program's results, under the lab's own folders"),
  signs: z
    .array(z.strictObject({ name: text, match: texts, when: settings.when, convert: settings.convert }))
    .optional()
    .describe('Files by which it is recognised'),
});

export const mappingSchema = z.strictObject({
  version: text.describe(`The version of the mapping language: ${MAPPING_VERSION}`),
  include: oneOrMore(include)
    .optional()
    .describe("Built-in names or relative paths; this file's rules are tried first"),
  layout: layout.optional().describe('What it reads, and how that is recognised'),
  terms: textMap.optional().describe('Parts of patterns, for use as {@name}'),
  asks: textMap.optional().describe('By capture, what to ask the lab where a rule assumes it'),
  participants: people.optional().describe("How to read the lab's table of participants"),
  about: about.optional().describe('Fields of dataset_description.json'),
  datasets: z.record(z.string(), dataset).optional().describe('Derivative datasets'),
  atlases: z.record(z.string(), atlas).optional().describe('What each atlas label stands for'),
  suffixes: z
    .record(z.string(), declaration)
    .optional()
    .describe('Suffixes for results that BIDS has none for'),
  descriptions: textMap.optional().describe('What each desc label stands for'),
  spaces: textMap.optional().describe('Old space label to new'),
  labels: z.record(z.string(), oneOrMore(labelSource)).optional().describe('Label tables, by segmentation'),
  metadata: z.record(z.string(), fields).optional().describe('Sidecar fields, by part of the new name'),
  confirmed: z
    .record(z.string(), oneOrMore(z.enum(DOUBT_CODES)))
    .optional()
    .describe('Doubts about voxels that the lab has looked into, by part of the new name'),
  readOnly: texts.optional().describe('Patterns of files that even a move leaves in place'),
  rules: z.array(rule).nullable().optional(),
});

export const referenceSchema = z.strictObject({
  file: texts.optional(),
  files: texts.optional(),
  previous: texts.optional(),
  last: texts.optional(),
  itself: z.literal(true).optional(),
  input: z.literal(true).optional(),
  where: z.record(z.string(), texts.nullable()).optional(),
  get first() {
    return z.array(referenceSchema).min(1).optional();
  },
});

export type MappingInput = z.output<typeof mappingSchema>;
export type Include = z.output<typeof include>;
export type LabelSourceInput = z.output<typeof labelSource>;
export type ReferenceInput = z.output<typeof referenceSchema>;
export type PeopleInput = z.output<typeof people>;
export type About = z.output<typeof about>;
export type DatasetInput = z.output<typeof dataset>;
export type Atlas = z.output<typeof atlas>;

export function mappingJsonSchema(): unknown {
  return {
    ...z.toJSONSchema(mappingSchema, { io: 'input', target: 'draft-7' }),
    title: 'bids-migrate mapping',
  };
}
