// The report's search and sidecar window. Everything from the plan is set as text, never as markup.
const MOST_RESULTS = 100;
const [search, found, results, dialog] = ['#search', '#found', '#results', 'dialog'].map((name) =>
  document.querySelector(name),
);

const packed = Uint8Array.from(atob(document.querySelector('#rows').value), (character) =>
  character.charCodeAt(0),
);
const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream('gzip'));
const [sources, targets, fates, rules, texts] = await new Response(stream).json();
const lines = sources.map((source, at) =>
  [source, targets[at], fates[at], rules[at]].join('\n').toLowerCase(),
);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function rowOf(at) {
  const row = element(
    'div',
    { className: 'row' },
    element('div', {}, fates[at], element('small', {}, rules[at])),
    element('div', {}, element('code', { className: 'old' }, sources[at]), element('code', {}, targets[at])),
  );
  if (texts[at]) {
    const button = element('button', {}, fates[at] === 'generated' ? 'content' : 'sidecar');
    button.dataset.row = at;
    row.append(button);
  }
  return row;
}

function show(isWanted) {
  const hits = [...lines.keys()].filter(isWanted);
  const rest = hits.length > MOST_RESULTS ? `; the first ${MOST_RESULTS} are shown` : '';
  found.textContent = `${hits.length.toLocaleString('en')} of ${lines.length.toLocaleString('en')} files${rest}.`;
  results.replaceChildren(...hits.slice(0, MOST_RESULTS).map(rowOf));
}

function find() {
  const words = search.value.toLowerCase().split(/\s+/);
  show((at) => words.every((word) => lines[at].includes(word)));
}

search.addEventListener('input', find);
document.addEventListener(
  'click',
  ({
    target: {
      dataset: { row, rule },
    },
  }) => {
    if (row) {
      dialog.querySelector('code').textContent = targets[row];
      dialog.querySelector('pre').textContent = texts[row];
      dialog.showModal();
    } else if (rule) {
      search.value = rule;
      show((at) => rules[at] === rule);
      document.querySelector('#files').scrollIntoView();
    }
  },
);
find();
