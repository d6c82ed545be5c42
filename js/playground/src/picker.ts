// The lists that choose a language.

import { find, offer } from "./dom.js";
import { DIALECTS, EDITIONS, type Language, languageOf, MODES, optionsOf } from "./state.js";

export class Picker {
  readonly #lists: Record<keyof Language, HTMLSelectElement>;

  constructor(
    private readonly group: HTMLElement,
    isOptional: boolean,
    onChange: (changed: string) => void,
  ) {
    const list = (name: string) => find<HTMLSelectElement>(`[name=${name}]`, group);
    this.#lists = { dialect: list("dialect"), edition: list("edition"), mode: list("mode") };
    offer(this.#lists.dialect, [
      ...(isOptional ? [["", "nothing"] as const] : []),
      ...Object.entries(DIALECTS),
    ]);
    offer(
      this.#lists.edition,
      EDITIONS.map((it) => [it, it]),
    );
    offer(
      this.#lists.mode,
      MODES.map((it) => [it, it]),
    );
    group.addEventListener("change", ({ target }) => onChange((target as HTMLSelectElement).name));
  }

  get language(): Language | null {
    const { dialect, edition, mode } = this.#lists;
    return languageOf(dialect.value, edition.value, mode.value);
  }

  /** Shows a language, with only the lists that apply to it. */
  show(language: Language | null, offersDialects: boolean): void {
    const applying = { ...(offersDialects && { dialect: true }), ...(language && optionsOf(language)) };
    for (const [name, list] of Object.entries(this.#lists)) {
      list.value = language?.[name as keyof Language] ?? "";
      find(`label:has([name=${name}])`, this.group).hidden = !(name in applying);
    }
  }
}
