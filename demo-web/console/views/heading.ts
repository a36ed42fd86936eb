import { serviceKey } from '../../../shared/service.ts';
import { type Child, h } from '../dom.ts';
import { typeLabel } from '../format.ts';
import { parameterName } from './arguments.ts';
import type { Selection } from './services.ts';

/** The selected method as Java declares it. */
export function headingOf(selection: Selection): Child[] {
  if (typeof selection === 'string') {
    return [
      h('p', 'hint', 'The bridge has no types for this. Give it some with --api.'),
      h('h1', {}, h('b', {}, selection)),
    ];
  }
  const { service, name, definition } = selection;
  const parameters = definition.parameters.flatMap((type, index) => [
    index > 0 && ', ',
    h('span', 'type', typeLabel(type)),
    ` ${parameterName(selection, index)}`,
  ]);
  const traits = [definition.idempotent && 'idempotent', definition.oneWay && 'one-way'];
  return [
    h('p', 'hint', serviceKey(service), ...traits.map((trait) => trait && h('span', 'badge', trait))),
    h('h1', {}, h('span', 'type', typeLabel(definition.result)), ' ', h('b', {}, name), '(', ...parameters, ')'),
  ];
}
