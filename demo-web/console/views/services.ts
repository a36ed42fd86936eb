import type { ServiceDefinition } from '../../../shared/service.ts';
import { fill, h, walkWithArrows } from '../dom.ts';
import { simpleName, typeLabel } from '../format.ts';
import { type Target, targetsOf } from '../target.ts';

/** A method, or an entry of `expose` that has no definition. */
export type Selection = Target | string;

export const idOf = (selection: Selection): string => (typeof selection === 'string' ? selection : selection.id);

export interface ServicesView {
  readonly element: HTMLElement;
  readonly selections: readonly Selection[];
  mark(selection: Selection): void;
  focus(): void;
}

export function servicesView(
  services: readonly ServiceDefinition[],
  untyped: readonly string[],
  onPick: (selection: Selection) => void,
): ServicesView {
  const buttons = new Map<Selection, HTMLElement>();

  function group(title: string, detail: string, selections: readonly Selection[]): (words: string[]) => Node | false {
    for (const selection of selections) {
      const [name, rest] =
        typeof selection === 'string'
          ? [selection, '']
          : [selection.name, `(${selection.definition.parameters.map(typeLabel).join(', ')})`];
      const attributes = { type: 'button', title: name + rest, onclick: () => onPick(selection) };
      buttons.set(selection, h('button', attributes, name, h('span', 'null', rest)));
    }
    return (words) => {
      const found = selections.filter((it) => words.every((word) => idOf(it).toLowerCase().includes(word)));
      const heading = h('h2', {}, title, h('span', 'hint', detail));
      return found.length > 0 && h('div', 'service', heading, ...found.map((it) => buttons.get(it)));
    };
  }

  const groups = [
    ...services.map((it) =>
      group(simpleName(it.name), [it.group, it.version].filter(Boolean).join(' '), targetsOf(it)),
    ),
    group('No definition', '', untyped),
  ];
  const list = h('div', 'list');
  const filter = h('input', {
    type: 'search',
    placeholder: 'Find a method',
    'aria-label': 'Find a method',
    'aria-keyshortcuts': '/',
    oninput: draw,
    onkeydown(event: KeyboardEvent) {
      if (event.key !== 'Enter') return;
      // Otherwise the key would go on to whatever gets the focus next.
      event.preventDefault();
      list.querySelector('button')?.click();
    },
  });

  function draw(): void {
    const found = groups.map((matching) => matching(filter.value.toLowerCase().split(/\s+/)));
    fill(list, ...found, !found.some(Boolean) && h('p', 'empty', 'No method matches.'));
  }

  draw();
  const search = h('div', 'search', filter, h('kbd', { 'aria-hidden': 'true' }, '/'));
  const element = h('nav', { id: 'services', 'aria-label': 'Services' }, search, list);
  walkWithArrows(element, 'input, button');
  return {
    element,
    selections: [...buttons.keys()],
    mark(selection) {
      for (const [candidate, button] of buttons) button.ariaCurrent = `${candidate === selection}`;
    },
    focus() {
      filter.focus();
      filter.select();
    },
  };
}
