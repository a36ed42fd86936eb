import { fetchDescription } from '../../client/describe.ts';
import { toDubboError } from '../../shared/errors.ts';
import type { Setup } from '../setup.ts';
import { tour } from '../shop/tour.ts';
import { h } from './dom.ts';
import { Traffic } from './traffic.ts';
import { failureView } from './views/failure.ts';
import { topBar } from './views/top-bar.ts';
import { workbench } from './workbench.ts';

/** Filled in by the page's server. */
declare const SETUP: Setup;

const { bridge, backend } = SETUP;
const top = topBar(SETUP);

async function open(token?: string): Promise<void> {
  top.showState('connecting');
  try {
    const description = await fetchDescription(new WebSocket(bridge), token, 15_000);
    const traffic = new Traffic(bridge, token);
    top.showState(traffic.client.state);
    traffic.client.onStateChange(top.showState);
    document.body.replaceChildren(
      top.element,
      workbench(bridge, traffic, description, backend === 'own' ? undefined : tour),
    );
  } catch (thrown) {
    const error = toDubboError(thrown, 'bad_response');
    // The token stays in memory alone.
    const input = h('input', { type: 'password', autocomplete: 'off' });
    const onsubmit = (event: Event): void => {
      event.preventDefault();
      void open(input.value || token);
    };
    const field = error.code === 'unauthenticated' && h('label', {}, 'Token', input);
    const form = h(
      'form',
      { class: 'panel gate', onsubmit },
      failureView(error),
      field,
      h('button', 'primary', 'Connect'),
    );
    top.showState('closed');
    document.body.replaceChildren(top.element, form);
  }
}

document.body.append(top.element);
if (backend === 'mock') await (await import('../shop/mock.ts')).mockShop(bridge);
await open();
