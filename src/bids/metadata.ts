export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };
export type Metadata = Record<string, Json>;

export function isJsonObject(value: unknown): value is Metadata {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Facts of the acquisition, which processing leaves as they are. */
export const ACQUISITION_FIELDS: Readonly<Record<string, string>> = {
  echo: 'EchoTime',
  flip: 'FlipAngle',
  inv: 'InversionTime',
  mt: 'MTState',
};

/** How many dimensions an image with this suffix must declare. */
export const REQUIRED_DIMENSIONS: Readonly<Record<string, number>> = {
  T1w: 3,
  magnitude1: 3,
  magnitude2: 3,
  bold: 4,
};
