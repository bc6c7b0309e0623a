import { DECIMAL } from '../../bids/fields/value-types.js';
import type { Metadata } from '../../bids/metadata.js';
import { headerKey } from '../../formats/tables/table.js';
import { COLUMN_FORMS } from '../../formats/tables/to-tsv.js';

interface Standard {
  /** The headers that can mean nothing else, as `headerKey` spells them. */
  headers: RegExp;
  /** A cell as BIDS allows it, or nothing if that would take a guess. */
  read: (cell: string) => string | undefined;
  about: Metadata;
}

/** BIDS allows each word in three cases, and its first letter in two. */
const oneOf =
  (...words: string[]) =>
  (cell: string): string | undefined => {
    const word = words.find((each) => [each, each[0]].includes(cell.toLowerCase()));
    const capitalised = word && word.charAt(0).toUpperCase() + word.slice(1);
    return word && (cell.length === 1 || [word.toUpperCase(), capitalised].includes(cell) ? cell : word);
  };

export const STANDARD: Record<string, Standard> = {
  age: {
    headers: /^age((in)?(years|yrs|y))?$/,
    read: (cell) => ((DECIMAL.test(cell) && Number(cell) >= 0) || cell === '89+' ? cell : undefined),
    about: { Description: 'Age', Units: 'year' },
  },
  sex: {
    headers: /^(biological)?sex$/,
    read: oneOf('male', 'female', 'other'),
    about: { Description: 'Sex' },
  },
  handedness: {
    headers: /^(handedness|handed|dominanthand|hand)$/,
    read: (cell) => oneOf('left', 'right', 'ambidextrous')(cell.replace(/[- ]handed$/i, '')),
    about: { Description: 'Handedness' },
  },
  strain_rrid: {
    headers: /^strainrrid$/,
    read: (cell) => (/^RRID:.+_.+$/.test(cell) ? cell : undefined),
    about: { Description: "The strain's research resource identifier" },
  },
  acq_time: {
    headers: /^acqtime$/,
    read: (cell) => [cell.replace(' ', 'T')].find((each) => COLUMN_FORMS.acq_time.test(each)),
    about: { Description: 'When the session was acquired' },
  },
};

/** As in `Sex (1=M, 2=F)`. What an age has in brackets is its unit, and matters. */
const withoutLegend = (header: string): string => header.replace(/^([^([]*)[([].*[)\]]\s*$/, '$1');

/** The name that BIDS has for a column with this header, or else the header without its spaces. */
export function columnName(header: string): string {
  const standard = Object.keys(STANDARD).find((key) =>
    STANDARD[key]?.headers.test(headerKey(key === 'age' ? header : withoutLegend(header))),
  );
  return standard ?? header.replace(/\s+/g, '_');
}
