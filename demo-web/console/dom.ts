export type Child = Node | string | false | null | undefined;

type Attributes = Record<string, string | number | boolean | undefined | ((event: never) => unknown)>;

/** Replaces an element's children. Strings become text nodes, so nothing that a provider says is ever markup. */
export function fill(element: Element, ...children: Child[]): void {
  element.replaceChildren(...children.filter((child) => typeof child === 'string' || child instanceof Node));
}

/** An element. A string in the place of the attributes is its class, and a function among them is a listener. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: string | Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(typeof attributes === 'string' ? { class: attributes } : attributes)) {
    if (typeof value === 'function') element.addEventListener(name.slice('on'.length), value as EventListener);
    else if (value !== undefined && value !== false) element.setAttribute(name, value === true ? '' : `${value}`);
  }
  fill(element, ...children);
  return element;
}

export const button = (label: string, onclick: () => unknown, style = 'quiet'): HTMLButtonElement =>
  h('button', { type: 'button', class: style, onclick }, label);

/** A titled card. `tools` go to the right of the title. */
export const panel = (title: string, tools: Child[], ...body: Child[]): HTMLElement =>
  h(
    'section',
    { class: `panel ${title.toLowerCase()}`, 'aria-label': title },
    h('header', {}, h('h2', {}, title), ...tools),
    ...body,
  );

export const hint = (...text: Child[]): HTMLElement => h('p', 'hint', ...text);

/** Lets the up and down arrows walk the `selector` elements of a container. */
export function walkWithArrows(container: HTMLElement, selector: string): void {
  container.addEventListener('keydown', (event) => {
    const step = Number(event.key === 'ArrowDown') - Number(event.key === 'ArrowUp');
    if (!step) return;
    event.preventDefault();
    const stops = [...container.querySelectorAll<HTMLElement>(selector)];
    stops[stops.indexOf(event.target as HTMLElement) + step]?.focus();
  });
}
