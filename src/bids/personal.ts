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

/** Whether the header of a column says that it identifies a person. */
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

/** What DICOM knows of the person, of their relatives, of those who attend them, and of their records. */
const IDENTIFYING_FIELD = new RegExp(
  [
    /^(other)?(patient|subject|participant)s?(birth|mother(birth)?|full|first|last|family|given)?(names?|initials)$/,
    /^(other|issuerof)?patients?(ids?(sequence)?|comments?|insurance\w*|birthtime)$/,
    /^patients?(address|telephone\w*|telecom\w*)$|^additionalpatienthistory$/,
    /physicians?(names?|address|telephone\w*|ofrecord)$|^nameofphysician|^operators?names?$|^requestingphysician$/,
    /^responsibleperson$|^(accession|medicalrecord)(number|locator)$|^admissionid$/,
    /birth(date|day)|dateofbirth|^(dob|mrn|ssn|surname|email|(tele)?phonenumber|telephone|(first|last|family|given)name)$/,
  ]
    .map(({ source }) => source)
    .join('|'),
);

/** The same by their tags: the patient's group but for sex, age, size and weight; the accession number; the staff. */
const IDENTIFYING_TAG = /^(0010(?!0040|1010|1020|1030)[\da-f]{4}|0008(0050|0090|1048|1050|1060|1070))$/;

/** Whether a sidecar's key, however it is spelt, says that its value identifies a person. */
function isIdentifyingField(key: string): boolean {
  const letters = key.toLowerCase().replace(/^0?x(?=\d)|[^a-z\d]/g, '');
  return IDENTIFYING_FIELD.test(letters) || IDENTIFYING_TAG.test(letters);
}

const verdicts = new Map<string, boolean>();

/** Most sidecars have the same keys. */
export const isIdentifying = (key: string): boolean =>
  cachedForNow(verdicts, key, () => isIdentifyingField(key));

/**
 * A sidecar without those fields, at any depth, and their names. What is left untouched stays the same object.
 * An empty value, or the subject's own `label`, tells nothing.
 */
export function withoutPersonalFields(
  sidecar: Metadata,
  label?: string,
): { rest: Metadata; found: string[] } {
  const found: string[] = [];
  const tells = (value: Json): boolean =>
    ![null, '', 'n/a', label, `sub-${label ?? ''}`].some((each) => each === value);
  function clean(value: Json): Json {
    const before = found.length;
    const rest = Array.isArray(value) ? value.map(clean) : isJsonObject(value) ? cleanObject(value) : value;
    return found.length > before ? rest : value;
  }
  function cleanObject(object: Metadata): Metadata {
    const entries = Object.entries(object).flatMap(([key, value]): [string, Json][] => {
      if (!isIdentifying(key) || !tells(value)) return [[key, clean(value)]];
      found.push(key);
      return [];
    });
    return Object.fromEntries(entries);
  }
  return { rest: cleanObject(sidecar), found: unique(found) };
}
