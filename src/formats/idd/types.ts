import type { Metadata } from '../../bids/metadata.js';
import type { Hemisphere } from '../surfaces/write.js';
import type { Grid } from '../nifti/write.js';

/** Where one source's values lie among the rows of /data. */
interface Rows {
  firstRow: number;
  /** The name of the file that they came from. */
  input: string;
  masked: boolean;
}

export interface IddVolume extends Rows, Grid {
  /** For each row, the voxel's place in a NIfTI file. */
  offsets: Int32Array;
}

export interface IddSurface extends Rows {
  hemisphere: Hemisphere;
  vertices: number;
  /** Dense data: the vertex of each row. */
  vertexOf?: Int32Array;
  /** Parcellated data: the name of each row, and for each vertex its row plus 1, or 0. */
  parcels?: { names: string[]; keys: Int32Array; input: string };
}

/** An Image Data Dictionary, without the values in /data. */
export interface Idd {
  rows: number;
  frames: number;
  isDouble: boolean;
  volume: IddVolume | undefined;
  surfaces: IddSurface[];
  /** The attributes of /fmriprep_metadata, and its columns. */
  run: { attributes: Metadata; confounds: [string, number[]][] } | undefined;
  denoising: Metadata | undefined;
}

export type IddRequest = { file: string } & (
  { read: 'layout' } | { read: 'rows'; start: number; end: number }
);
export type IddReply =
  { kind: 'started' } | { kind: 'value'; value: Idd | Float64Array } | { kind: 'damage'; cause: string };

export const UNREADABLE = 'It is not a readable HDF5 file.';

/** About 32 MB of rows at a time, in whole chunks of 1000 where that many fit. */
export function rowsPerBlock({ frames }: Pick<Idd, 'frames'>): number {
  const rows = Math.max(1, Math.floor(4_000_000 / frames));
  return rows > 1000 ? rows - (rows % 1000) : rows;
}
