import { isSegmentation } from '../../bids/check-name.js';
import { withoutIds } from '../../bids/name.js';
import type { Output, Session } from '../../plan-file/sessions.js';
import { groupBy, sortedBy } from '../../support/collections.js';
import { baseName } from '../../support/paths.js';
import { formatCount, listSome, plural } from '../../support/words.js';
import type { Row } from './file-list.js';
import { html, type Html } from './html.js';
import type { Picture } from './painter.js';

const MOST_SESSIONS = 1000;
const MOST_LABELS = 300;
const MOST_LABELS_IN_DOUBT = 20;

export function ruleTable(rows: readonly Row[], ruleNames: readonly string[] | undefined): Html {
  const used = groupBy(
    rows.map((row, at) => ({ ...row, at })).filter(({ rule }) => rule),
    ({ rule }) => rule,
  );
  const idle = ruleNames?.filter((name) => !used.has(name));
  return html`<div class="card list">
      ${[...used].map(([rule, files]) => {
        const { source, target, fate, text, at } = files.find((file) => file.text) ?? files[0];
        return html`<div class="row">
          <div>
            <button data-rule="${rule}">${baseName(rule)}</button
            ><small>${plural(files.length, 'file')}</small>
          </div>
          <div>
            <code class="old">${baseName(source)}</code
            ><code>${fate === 'mapped' ? baseName(target) : fate}</code>
          </div>
          ${text !== '' && html`<button data-row="${at}">sidecar</button>`}
        </div>`;
      })}
    </div>
    ${
      idle
        ? html`<details class="card">
            <summary>${plural(idle.length, 'rule')} matched nothing</summary>
            <ul>
              ${idle.map((name) => html`<li><code>${name}</code></li>`)}
            </ul>
          </details>`
        : html`<p>
            The mappings have changed or gone since the plan was made, so the rules that matched nothing are
            not known.
          </p>`
    }`;
}

export function sessionGrid(sessions: readonly Session[]): Html {
  const columnOf = ({ dataset, name }: Output): string =>
    dataset === '.' ? name.suffix : `${baseName(dataset)} ${name.suffix}`;
  const all = sortedBy(
    sessions.flatMap(({ outputs }) => outputs),
    ({ dataset, name }) => `${dataset} ${name.suffix}`,
  );
  const columns = [...groupBy(all, columnOf).keys()];
  const short = sessions.filter(({ lacks }) => lacks.length > 0);
  const line = ({ name, outputs, lacks }: Session): Html => {
    const [has, misses] = [groupBy(outputs, columnOf), groupBy(lacks, columnOf)];
    return html`<tr>
      <th class="${lacks.length > 0 && 'lacks'}">${name}</th>
      ${columns.map((column) => {
        const [count, missed] = [has.get(column)?.length, misses.get(column)];
        return missed
          ? html`<td
              class="lacks"
              title="Lacks ${listSome(
                missed.map(({ kind }) => kind),
                3,
              )}"
            >
              −${missed.length}
            </td>`
          : html`<td>${count}</td>`;
      })}
    </tr>`;
  };
  return html`<p>
      Files of each kind.
      ${
        short.length > 0
          ? `Red counts those that a session lacks and most others have: ${formatCount(short.length)} of ${plural(sessions.length, 'session')}, listed first.`
          : 'No session lacks what most others have.'
      }
      ${sessions.length > MOST_SESSIONS && `The first ${formatCount(MOST_SESSIONS)} are shown.`}
    </p>
    <div class="card list">
      <table class="grid">
        <tr>
          <th></th>
          ${columns.map((column) => html`<th><span>${column}</span></th>`)}
        </tr>
        ${[...short, ...sessions.filter(({ lacks }) => lacks.length === 0)].slice(0, MOST_SESSIONS).map(line)}
      </table>
    </div>`;
}

function planes(png: Buffer | undefined, target: string): Html | undefined {
  return (
    png &&
    html`<div class="slices">
      <img alt="Three planes of ${target}" src="data:image/png;base64,${png.toString('base64')}" />
      <div>${['L', 'R', 'L', 'R', 'P', 'A'].map((side) => html`<i>${side}</i>`)}</div>
    </div>`
  );
}

function figure({ image, png, bare, key, reference, problem }: Picture): Html {
  const under = isSegmentation(image.name.suffix) ? 'with no anatomy in its space' : image.name.suffix;
  const over = reference ? `over ${withoutIds(baseName(reference))}` : under;
  return html`<figure>
    ${planes(png, image.target)}${planes(bare, reference ?? '')}
    <figcaption>
      <small
        >${image.session},
        ${problem === undefined ? over : `not drawn: ${problem}`}${key && `. ${key}`}</small
      >
    </figcaption>
  </figure>`;
}

function legend({ labels }: Picture): Html {
  const ordered = labels.toSorted((a, b) => Number(b.shown) - Number(a.shown));
  return html`<ul class="legend">
    ${ordered.slice(0, MOST_LABELS).map(({ index, name, color }) => html`<li><i style="background:${color}"></i>${index} ${name}</li>`)}
    ${labels.length > MOST_LABELS && html`<li>and ${formatCount(labels.length - MOST_LABELS)} more</li>`}
  </ul>`;
}

export function gallery(pictures: readonly Picture[]): Html {
  // Sessions can have tables of their own, and then each needs its legend.
  const tableOf = ({ labels }: Picture): string => JSON.stringify(labels, ['index', 'name', 'color']);
  return html`<p>Axial, coronal and sagittal planes, with the subject's left on the left.</p>
    <div class="gallery">
      ${[...groupBy(pictures, ({ image }) => image.kind)].map(
        ([kind, own]) =>
          html`<div class="card">
            <h3>${kind}</h3>
            <small>from ${baseName(own[0].image.operation.source)}</small>
            ${[...groupBy(own, tableOf).values()].map((alike) => [alike.map(figure), legend(alike[0])])}
          </div>`,
      )}
    </div>`;
}

export function doubtGallery(pictures: readonly Picture[]): Html {
  return html`<p>
      The first files of each kind whose voxels contradict their name. The subject's left is on the left, if
      the header is right.
    </p>
    <div class="gallery">
      ${sortedBy(pictures, ({ doubt, image }) => `${doubt?.code ?? ''} ${image.kind}`).map((picture) => {
        const [evidence, ...lines] = picture.doubt?.message.split(/ (?=To (?:correct|accept) it: )/) ?? [];
        return html`<div class="card warning">
          <h3>${picture.doubt?.code}</h3>
          <code>${picture.doubt?.path}</code>
          <p>${evidence}</p>
          ${figure(picture)}${picture.labels.length <= MOST_LABELS_IN_DOUBT && legend(picture)}
          ${lines.map(
            (line) =>
              html`<p>
                <small>${line.split('`')[0]}<code>${line.split('`').slice(1, -1).join('`')}</code></small>
              </p>`,
          )}
        </div>`;
      })}
    </div>`;
}
