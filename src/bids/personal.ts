/** Whole words of a column's or a field's name that tell who a person is. */
const IDENTIFYING = [
  /^((patient|subject|participant|first|last|middle|family|given|full|maiden|sur|fore|nick|f|l) ?)*names?$/,
  /\b(first|last|middle|family|given|full|maiden|patients?|subject|participant|parent|guardian|mother|father) ?names?\b/,
  /\b(surname|initials|dob|birth ?(date|day)|date of birth|born|mrn|ssn|social security)\b/,
  /\b(record|chart|hospital|nhs|insurance|accession) ?(number|no|nr|id)\b/,
  /\b(address|street|post ?code|postal code|zip( ?code)?|(tele|cell ?)?phone|mobile|e ?mail)\b/,
];

/** Whether the name of a column says that it identifies a person. */
export function identifiesPerson(column: string): boolean {
  const words = column
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .replace(/[^\p{L}]+/gu, ' ')
    .trim();
  return IDENTIFYING.some((form) => form.test(words));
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
