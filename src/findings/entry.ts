export type Severity = 'error' | 'warning' | 'note';

/**
 * What a warning means for the output.
 * - withheld: a claim is contradicted or private, so the file is kept, or is published without it
 * - kept: the file cannot be valid BIDS, so it gets no BIDS name
 * - unusual: nothing shows a claim to be false, so all is published
 */
export type Effect = 'withheld' | 'kept' | 'unusual';

export interface Entry {
  severity: Severity;
  remedy: string;
  effect?: Effect;
}

export const error = (remedy: string): Entry => ({ severity: 'error', remedy });
export const withheld = (remedy: string): Entry => ({ severity: 'warning', remedy, effect: 'withheld' });
export const kept = (remedy: string): Entry => ({
  severity: 'warning',
  remedy: `The file is kept under sourcedata/. ${remedy}`,
  effect: 'kept',
});
export const warning = (remedy: string): Entry => ({ severity: 'warning', remedy, effect: 'unusual' });
export const note = (remedy: string): Entry => ({ severity: 'note', remedy });
