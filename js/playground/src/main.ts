// Joins the controls to the state, and the state to the worker.

import { find, offer } from "./dom.js";
import { Editor } from "./editor.js";
import type { Answer } from "./evaluate.js";
import { EXAMPLES } from "./examples.js";
import { showAnswer } from "./outputs.js";
import { Picker } from "./picker.js";
import { Runner } from "./runner.js";
import { fromFragment, type State, type Tab, toFragment } from "./state.js";

const TABS: Tab[] = ["expression", "module"];

/** Browsers refuse to rewrite the address at every key. */
const ADDRESS_DELAY_MS = 300;

let state: State = EXAMPLES[0];
let file: Uint8Array<ArrayBuffer> | null = null;
let addressTimer: ReturnType<typeof setTimeout> | undefined;

/** What each tab last held. */
const kept = new Map<Tab, State>();

const runner = new Runner(receive);
const source = new Editor(find("#source"), () => update({ source: source.text }));
const variables = new Editor(find("#variables"), () => update({ variables: variables.text }));
const first = new Picker(find("#first"), false, chooseFirst);
const second = new Picker(find("#second"), true, () => update({ second: second.language }));
const examples = find<HTMLSelectElement>("#example");
const save = find<HTMLButtonElement>("#save");

function examplesFor({ tab, first }: State) {
  return EXAMPLES.filter((it) => it.tab === tab && it.first.dialect === first.dialect);
}

function shownExample() {
  return examplesFor(state).find((it) => it.source === state.source && it.variables === state.variables);
}

function load(next: State): void {
  [source.text, variables.text] = [next.source, next.variables];
  update({ ...next, source: source.text, variables: variables.text });
}

function update(changes: Partial<State>): void {
  state = { ...state, ...changes };
  kept.set(state.tab, state);
  showControls();
  runner.run(state);
  clearTimeout(addressTimer);
  addressTimer = setTimeout(writeAddress, ADDRESS_DELAY_MS);
}

function writeAddress(): void {
  history.replaceState(null, "", toFragment(state));
}

/** An example gives way to one of the new dialect, and the user's own text stays. */
function chooseFirst(changed: string): void {
  const next = { ...state, first: first.language ?? state.first };
  const example = changed === "dialect" && shownExample() && examplesFor(next)[0];
  if (example) load(example);
  else update(next);
}

function chooseTab(tab: Tab): void {
  load(kept.get(tab) ?? EXAMPLES.find((it) => it.tab === tab) ?? state);
  find(`#tab-${tab}`).focus();
}

function showControls(): void {
  const isModule = state.tab === "module";
  for (const tab of TABS) {
    Object.assign(find(`#tab-${tab}`), {
      ariaSelected: String(tab === state.tab),
      tabIndex: tab === state.tab ? 0 : -1,
    });
  }
  find("main").setAttribute("aria-labelledby", `tab-${state.tab}`);
  find("#source-label").textContent = isModule ? "main.tf" : "Expression";
  first.show(state.first, !isModule);
  second.show(state.second, !isModule);
  const own = shownExample() ? [] : [["", "your own"] as const];
  offer(examples, [...own, ...examplesFor(state).map(({ title }) => [title, title] as const)]);
  examples.value = shownExample()?.title ?? "";
  find("#notice").textContent = "";
  find("#outputs").ariaBusy = "true";
  save.disabled = true;
}

function receive(answer: Answer | null): void {
  showAnswer(answer);
  source.underline(answer?.sides.flatMap((side) => side.faults) ?? []);
  file = answer?.sides[0]?.file ?? null;
  save.disabled = !file;
}

for (const tab of TABS) {
  find(`#tab-${tab}`).addEventListener("click", () => chooseTab(tab));
  find(`#tab-${tab}`).addEventListener("keydown", ({ key }) => {
    if (key === "ArrowLeft" || key === "ArrowRight") chooseTab(tab === "module" ? "expression" : "module");
  });
}

examples.addEventListener("change", () =>
  load(examplesFor(state).find((it) => it.title === examples.value) ?? state),
);

save.addEventListener("click", () => {
  const href = URL.createObjectURL(new Blob(file ? [file] : []));
  Object.assign(document.createElement("a"), { href, download: `${state.tab}.pxb` }).click();
  URL.revokeObjectURL(href);
});

find("#link").addEventListener("click", async () => {
  writeAddress();
  try {
    await navigator.clipboard.writeText(location.href);
    find("#notice").textContent = "Link copied";
  } catch {
    find("#notice").textContent = "The address bar holds the link";
  }
});

addEventListener("hashchange", () => load(fromFragment(location.hash) ?? state));
load(fromFragment(location.hash) ?? EXAMPLES[0]);
