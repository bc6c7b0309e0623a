import type { Verification } from '../../apply/verify/last-verification.js';
import type { Status } from '../../apply/verify/status.js';
import { CATALOGUE } from '../../findings/catalogue.js';
import type { Severity } from '../../findings/entry.js';
import { errorsIn, type Finding } from '../../findings/finding.js';
import type { Summary } from '../../plan-file/summary.js';
import { groupBy } from '../../support/collections.js';
import { formatBytes, formatCount, plural } from '../../support/words.js';
import { html, type Html } from './html.js';

const MOST_EXAMPLES = 20;
const SEVERITIES: Severity[] = ['error', 'warning', 'note'];
const FATES = {
  mapped: 'get a BIDS name',
  kept: 'as they are, under sourcedata/',
  skipped: 'left, by a rule',
  unmatched: 'left; no rule fits',
};

const examples = (items: readonly { path: string; message: string }[], total: number): Html =>
  html`<ul>
    ${items.slice(0, MOST_EXAMPLES).map(({ path, message }) => html`<li><code>${path}</code> ${message}</li>`)}
    ${total > MOST_EXAMPLES && html`<li>and ${formatCount(total - MOST_EXAMPLES)} more</li>`}
  </ul>`;

export function verdict(findings: readonly Finding[], { counts }: Summary): Html {
  const errors = errorsIn(findings).length;
  const warnings = findings.filter(({ severity }) => severity === 'warning').length;
  if (errors > 0)
    return html`<p class="verdict error">
      <b>This plan cannot be applied.</b> It has ${plural(errors, 'error')}.
    </p>`;
  if (counts.mapped + counts.kept === 0)
    return html`<p class="verdict error">
      <b>This plan migrates no file.</b> Check the archive's folder and the mapping.
    </p>`;
  return html`<p class="verdict ${warnings + counts.unmatched > 0 ? 'warning' : 'good'}">
    <b>This plan can be applied.</b> It has ${plural(warnings, 'warning')} and
    ${plural(counts.unmatched, 'unmatched file')}.
  </p>`;
}

export function progress({ state, done, pending }: Status, verified: Verification | undefined): Html {
  if (state === 'not-started') return html`<p>Nothing has been migrated yet.</p>`;
  const total = done.files + pending.files;
  return html`<div class="card" id="progress">
    <p>
      <b>The migration is ${state === 'undoing' ? 'being undone' : state}:</b> ${formatCount(done.files)} of
      ${plural(total, 'file')} are in place.
    </p>
    <progress max="${total}" value="${done.files}"></progress>
    ${
      verified
        ? html`<p>
              Last verified ${verified.time.slice(0, 16).replace('T', ' ')} UTC:
              ${plural(verified.intact, 'file')} intact, ${plural(verified.problems, 'problem')}.
            </p>
            ${examples(verified.examples, verified.problems)}`
        : html`<p>It has not been verified. Run <code>migrate verify</code>.</p>`
    }
  </div>`;
}

export function totals({ counts, bytes, datasets, generated }: Summary): Html {
  return html`<div class="tiles">
      ${(['mapped', 'kept', 'skipped', 'unmatched'] as const).map(
        (fate) =>
          html`<div class="card">
            <b>${formatCount(counts[fate])}</b> ${fate}<small
              >${formatBytes(bytes[fate])} · ${FATES[fate]}</small
            >
          </div>`,
      )}
      <div class="card">
        <b>${formatCount(generated)}</b> generated<small>sidecars, tables, descriptions</small>
      </div>
    </div>
    <table class="card datasets">
      <tr>
        <th>Dataset</th>
        <th>Mapped files</th>
        <th>Size</th>
      </tr>
      ${datasets.map(
        ({ path, files, bytes: size }) =>
          html`<tr>
            <td>${path === '.' ? 'main dataset' : path}</td>
            <td>${formatCount(files)}</td>
            <td>${formatBytes(size)}</td>
          </tr>`,
      )}
    </table>`;
}

export function decisions(findings: readonly Finding[], { unmatched, counts }: Summary): Html {
  const entry = (severity: Severity, title: string, count: number, remedy: string, list: Html): Html =>
    html`<details class="card ${severity}" ${severity === 'error' && 'open'}>
      <summary><b>${title}</b> ×${formatCount(count)} <small>${remedy}</small></summary>
      ${list}
    </details>`;
  const groups = [...groupBy(findings, ({ code }) => code).values()];
  const patterns = unmatched.map(({ pattern, files }) => ({ path: pattern, message: plural(files, 'file') }));
  return html`${findings.length + unmatched.length === 0 && html`<p>Nothing.</p>`}
  ${SEVERITIES.map((severity) => [
    groups
      .filter(([first]) => first.severity === severity)
      .map((group) =>
        entry(
          severity,
          `${severity} ${group[0].code}`,
          group.length,
          `${group[0].message} → ${CATALOGUE[group[0].code].remedy}`,
          examples(group, group.length),
        ),
      ),
    severity === 'warning' &&
      unmatched.length > 0 &&
      entry(
        severity,
        'unmatched files',
        counts.unmatched,
        'Write rules for them with migrate map, or plan with --unmatched keep.',
        examples(patterns, patterns.length),
      ),
  ])}`;
}
