import { cachedForNow, unique } from '../support/collections.js';
import { isJsonObject, type Json, type Metadata } from './metadata.js';

/** A name is a person's, unless it is of one of these. */
const NAMED_THINGS =
  /\b(site|study|project|group|cohort|arm|event|visit|session|scan|scanner|series|sequence|protocol|task|test|form|instrument|file|folder|drug|medication|med|diagnosis|dx|disease|gene|strain|species)\b/;

/** Over the words of a header. */
const IDENTIFYING_WORDS = [
  /^(first|last|middle|patient|guardian|parent|mother|father|spouse)$/,
  /\b(initials|born|mrn|ssn|tel|zip|fax|next of kin|social security)\b/,
  /\b(record|chart|hospital|nhs|insurance|contact) (number|no|nr|id)\b|^(medical record|chart|patient ?id)$/,
  /\b(emergency contact|street|post ?code|postal|mobile|e ?mail|survey identifier)\b/,
];

/** Over its letters alone, for headers such as PTDOB, D.O.B. and homephone. */
const IDENTIFYING_LETTERS =
  /^(pt|pat|subj|child)?(dob|fname|lname)$|dob$|bi?rth(date|day|dt)|date(of)?birth|surname|(first|last|full|given|family|patient)name|accession|address|phone$|phone(number|no)|zipcode/;

/** Whether the header of a column in the lab's table of participants says that it identifies a person. */
export function identifiesPerson(column: string): boolean {
  const words = column
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .replace(/[^\p{L}]+/gu, ' ')
    .trim();
  return (
    (/\bnames?\b/.test(words) && !NAMED_THINGS.test(words)) ||
    IDENTIFYING_WORDS.some((form) => form.test(words)) ||
    IDENTIFYING_LETTERS.test(words.replaceAll(' ', ''))
  );
}

/** Over the letters of a key, which may follow a prefix such as DICOM_. They are of the person, their records and their staff. */
const PERSONAL_KEYS = [
  /(patient|^pat|^pt|subject|participant)s?(birth|mother(birth)?|full|first|last|family|given)?(names?|initials)$/,
  /(patient|^pat)s?(ids?(sequence)?|comments?|insurance\w*|birthtime|address|telephone\w*|telecom\w*)$/,
  /(^|patients?|^pat|^pt|subject|participant)(birth(date|day)|dateofbirth|dob)$/,
  /physicians?(names?|address|telephone\w*|ofrecord)?$|^nameofphysician|operators?names?$|^operators?$/,
  /^responsibleperson$|(accession|medicalrecord)(number|locator)$|^admissionid$|additionalpatienthistory$/,
  /^(mrn|ssn|surname|email|(tele)?phonenumber|telephone|(first|last|family|given)name)$/,
  // By tag: the patient's group but for sex, age, size and weight; the accession number; the staff.
  /^0?x?(0010(?!0040|1010|1020|1030)[\da-f]{4}|0008(0050|0090|1048|1050|1060|1070))/,
];

const verdicts = new Map<string, boolean>();

/** Whether a sidecar's key, however it is spelt, says that its value identifies a person. */
export function isPersonalKey(key: string): boolean {
  return cachedForNow(verdicts, key, () => {
    const letters = key.toLowerCase().replace(/[^a-z\d]/g, '');
    return PERSONAL_KEYS.some((form) => form.test(letters));
  });
}

/**
 * For a table that is data, where most headers with "name" in them are harmless. `cells` are those of the `column`.
 * A log repeats its participant's name on every row; a column of it that varies holds stimuli.
 */
export function isPersonalColumn(
  column: string,
  header: readonly string[],
  cells: () => readonly unknown[],
): boolean {
  const isSure = isPersonalKey(column);
  // Beside an index, a name is a region's.
  if (!isSure && (!/^(name|initials)$/i.test(column) || header.includes('index'))) return false;
  const values = cells().filter((cell) => cell !== '' && cell !== 'n/a');
  if (header.includes('participant_id')) return values.length > 0;
  return new Set(values).size === 1 && (isSure || values.length > 1);
}

/** In a list of DICOM's elements, each says under one of these what its value is. */
const NAMING_KEYS = /^(tag|name|keyword)$/i;

/**
 * A sidecar without those fields, at any depth, and their names. What is left untouched stays the same object.
 * An empty value, the subject's own `label`, or the description of a column tells nothing.
 */
export function withoutPersonalFields(
  sidecar: Metadata,
  label?: string,
): { rest: Metadata; found: string[] } {
  const found: string[] = [];
  const tells = (value: Json): boolean =>
    !(isJsonObject(value) && 'Description' in value) &&
    ![null, '', 'n/a', label, `sub-${label ?? ''}`].some((each) => each === value);
  function clean(value: Json, parent: string): Json {
    const before = found.length;
    const rest = Array.isArray(value)
      ? value.map((each) => clean(each, parent))
      : isJsonObject(value)
        ? cleanObject(value, parent)
        : value;
    return found.length > before ? rest : value;
  }
  function cleanObject(object: Metadata, parent = ''): Metadata {
    const isPersonalElement =
      parent !== '' &&
      Object.entries(object).some(
        ([key, name]) => NAMING_KEYS.test(key) && typeof name === 'string' && isPersonalKey(name),
      );
    const isPersonal = (key: string): boolean =>
      isPersonalKey(key) || isPersonalKey(parent + key) || (isPersonalElement && /^values?$/i.test(key));
    const entries = Object.entries(object).flatMap(([key, value]): [string, Json][] => {
      if (!isPersonal(key) || !tells(value)) return [[key, clean(value, key)]];
      found.push(key);
      return [];
    });
    return Object.fromEntries(entries);
  }
  return { rest: cleanObject(sidecar), found: unique(found) };
}
