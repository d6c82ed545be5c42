// Finding and filling elements. Users' text only ever becomes `textContent`.

export function find<T extends HTMLElement = HTMLElement>(
  selector: string,
  within: ParentNode = document,
): T {
  const element = within.querySelector<T>(selector);
  if (!element) throw new Error(`the page has no ${selector}`);
  return element;
}

/** Each choice is a value and its label. */
export function offer(select: HTMLSelectElement, choices: (readonly [string, string])[]): void {
  select.replaceChildren(...choices.map(([value, label]) => new Option(label, value)));
}
