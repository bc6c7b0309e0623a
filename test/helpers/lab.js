import fs from 'node:fs';
import path from 'node:path';
import { niftiGz } from '../../fixtures/nifti.js';
import { applyMigration } from '../../src/apply/transfer/apply.ts';
import { migrationStatus } from '../../src/apply/verify/status.ts';
import { undoMigration } from '../../src/apply/undo/undo.ts';
import { verify } from '../../src/index.ts';
import { loadPlan, openMigration } from '../../src/migration/plan-store.ts';
import { writePlan } from '../../src/migration/write-plan.ts';
import { Operations } from '../../src/plan-file/operation-list.ts';
import { mappedFiles } from '../../src/plan-file/summary.ts';
import { tempFolder, writeFiles } from './folders.js';

const padded = (values, length) => Array.from({ length }, (_, at) => values[at % values.length]);

/** A 2×2×2 image whose voxels repeat the values. */
export const image = (values = [3, 9, 27], options) =>
  niftiGz(padded(values, 8), { shape: [2, 2, 2], ...options });
export const series = (frames, options) =>
  niftiGz(padded([0, 1], 8 * frames), { shape: [2, 2, 2, frames], ...options });

/** Paths of the Iowa layout, and of what they become. */
export function session(sub = '01', ses = '1') {
  const name = `sub-${sub}_ses-${ses}`;
  return {
    raw: (datatype, rest) => `nifti/${sub}/${ses}/${datatype}/${name}_${rest}`,
    native: (rest) => `deriv/anat/native/${name}_${rest}`,
    mni: (rest) => `deriv/anat/reg_mni/${name}_${rest}`,
    ts: (rest) => `deriv/func/ts/${name}_${rest}`,
    baw: (rest) => `deriv/baw/x_Results/p/${sub}/${ses}/${rest}`,
    b2: (rest) => `deriv/b2/${sub}/${ses}/10_AUTO.v020/${rest}`,
    bids: (rest, datatype = 'anat') => `sub-${sub}/ses-${ses}/${datatype}/${name}_${rest}`,
    derived: (dataset, rest, datatype = 'anat') =>
      `derivatives/${dataset}/sub-${sub}/ses-${ses}/${datatype}/${name}_${rest}`,
  };
}

/** An archive on disk, with a place for its plan and its output. `beside` holds mappings and tables. */
export class Lab {
  constructor(files, beside = {}, { out } = {}) {
    this.folder = writeFiles(tempFolder(), beside);
    this.archive = writeFiles(this.path('archive'), files);
    this.out = out ?? this.path('bids');
    this.planFile = this.path('migration.plan.jsonl');
    this.mappings = 'lab.yaml' in beside ? [this.path('lab.yaml')] : undefined;
  }

  path(name) {
    return path.join(this.folder, name);
  }

  add(files) {
    writeFiles(this.archive, files);
  }

  async plan(request = {}, options = {}) {
    const { archive, out, planFile, mappings } = this;
    const { findings, summary } = await writePlan({ archive, out, planFile, mappings, ...request }, options);
    this.summary = { ...summary, findings };
    this.operations = [...(await loadPlan(planFile)).plan.operations];
    return this;
  }

  async apply(options) {
    return applyMigration(await openMigration(this.planFile, options), options);
  }

  async undo(options) {
    return undoMigration(await openMigration(this.planFile), options);
  }

  async status() {
    return migrationStatus(await openMigration(this.planFile));
  }

  verify(options) {
    return verify(this.planFile, options);
  }

  async migrate(request) {
    await this.plan(request);
    await this.apply();
    return this;
  }

  fateOf(source) {
    return this.operations.find((operation) => operation.source === source && operation.fate)?.fate;
  }

  targetOf(source) {
    return mappedFiles({ operations: new Operations(this.operations) }).find((file) => file.source === source)
      ?.target;
  }

  findings(code) {
    return this.summary.findings.filter((finding) => finding.code === code);
  }

  has(file) {
    return fs.existsSync(path.join(this.out, file));
  }

  bytes(file) {
    return fs.readFileSync(path.join(this.out, file));
  }

  text(file) {
    return this.bytes(file).toString();
  }

  json(file) {
    return JSON.parse(this.text(file));
  }

  rows(file) {
    const [header, ...rows] = this.text(file)
      .trimEnd()
      .split('\n')
      .map((line) => line.split('\t'));
    return rows.map((cells) => Object.fromEntries(header.map((name, at) => [name, cells[at]])));
  }

  names(table) {
    return Object.fromEntries(this.rows(table).map(({ index, name }) => [index, name]));
  }
}

export const planned = (files, beside, request) => new Lab(files, beside).plan(request);
export const migrated = (files, beside, request) => new Lab(files, beside).migrate(request);

/** A lab's mapping that builds on the built-in one. */
export const withIowa = (text) => ({ 'lab.yaml': `version: 1\ninclude: [iowa]\n${text}\n` });

/** The findings with which an attempt is refused. */
export async function refusalOf(attempt) {
  try {
    await (typeof attempt === 'function' ? attempt() : attempt);
  } catch (error) {
    if (error.name === 'Refusal') return error.findings;
    throw error;
  }
  throw new Error('It was not refused.');
}

export const codesOf = (findings) => findings.map(({ code }) => code);
