// The console once the bridge has said what it exposes: its views, and what each one's events do to the others.
import type { CallOptions } from '../../client/index.ts';
import { type Description, definitionsOf } from '../../shared/description.ts';
import { shapeOf } from '../../shared/types/java-type.ts';
import { fill, h } from './dom.ts';
import type { Target } from './target.ts';
import type { Exchange, Traffic } from './traffic.ts';
import { feedView } from './views/feed.ts';
import { headingOf } from './views/heading.ts';
import { requestView } from './views/request.ts';
import { resultView } from './views/result.ts';
import { idOf, type Selection, servicesView } from './views/services.ts';
import { waterfallView } from './views/waterfall.ts';

/** What the console does by itself for the demo. Nothing is ever called unasked on another provider. */
export interface Tour {
  /** The JSON of the arguments that a method's editors start with, by target id. */
  readonly examples: Readonly<Record<string, readonly string[]>>;
  /** The ids of the methods to call with those, all at once. */
  readonly calls: readonly string[];
}

export function workbench(url: string, traffic: Traffic, description: Description, tour?: Tour): HTMLElement {
  const heading = h('div');
  const feed = feedView();
  const result = resultView(traffic);
  const waterfall = waterfallView(traffic, inspect);
  const request = requestView({ url, examples: tour?.examples ?? {}, call: (...given) => inspect(call(...given)) });
  const services = servicesView(definitionsOf(description), description.untyped, (selection) => {
    history.replaceState(null, '', `#${encodeURI(idOf(selection))}`);
    select(selection);
    request.focus();
  });
  // On a narrow screen the list of methods folds away behind this.
  const menu = h('button', { type: 'button', class: 'plain menu', 'aria-controls': services.element.id }, 'Methods');
  menu.onclick = () => (menu.ariaExpanded = `${menu.ariaExpanded !== 'true'}`);

  function inspect(exchange: Exchange | undefined): void {
    result.show(exchange);
    waterfall.mark(exchange);
  }

  function select(selection: Selection): void {
    menu.ariaExpanded = 'false';
    fill(heading, ...headingOf(selection));
    services.mark(selection);
    request.show(selection);
    inspect(traffic.exchanges.find(({ target }) => target === selection));
  }

  function call(target: Target, values: unknown[], options: CallOptions): Exchange {
    const args = target.definition.parameters.map((type, index) => {
      const shape = shapeOf(type);
      return shape.kind === 'callback' ? feed.listener(shape, values[index] as Record<string, unknown>) : values[index];
    });
    const again = (): void => inspect(call(target, values, options));
    return traffic.call(target, args, { ...options, onListenerLost: (error) => feed.lost(target.name, error, again) });
  }

  addEventListener('keydown', (event) => {
    if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) request.submit();
    else if (event.key === '/' && !(event.target as Element).matches('textarea, input:not([type=radio])')) {
      menu.ariaExpanded = 'true';
      services.focus();
    } else return;
    event.preventDefault();
  });

  const { selections } = services;
  for (const id of tour?.calls ?? []) {
    select(selections.find((selection) => idOf(selection) === id)!);
    request.submit();
  }
  select(selections.find((selection) => `#${encodeURI(idOf(selection))}` === location.hash) ?? selections[0] ?? '*');

  const panels = [request, result, waterfall, feed].map(({ element }) => element);
  return h('div', 'workbench', services.element, h('main', {}, h('div', 'signature', heading, menu), ...panels));
}
