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

/** The fields that converters copy from DICOM unless they are told to anonymise. */
export const IDENTIFYING_FIELDS = [
  'PatientName',
  'PatientID',
  'OtherPatientIDs',
  'OtherPatientNames',
  'PatientBirthDate',
  'PatientAddress',
  'PatientTelephoneNumbers',
  'AccessionNumber',
];
