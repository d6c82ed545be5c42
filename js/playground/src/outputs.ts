// Shows what the worker has found.

import { find } from "./dom.js";
import type { Answer, Side } from "./evaluate.js";

const FAILED = "The evaluator has stopped. An edit starts it again.";

export function showAnswer(answer: Answer | null): void {
  const [sides, verdict] = [answer?.sides ?? [], find("#verdict")];
  const agree = answer?.agree ?? null;
  verdict.textContent = !answer ? FAILED : agree === null ? "" : agree ? "They agree." : "They differ.";
  verdict.className = answer && agree ? "" : "error";

  // The panels are kept, with what is folded and scrolled in them.
  const panels = find("#sides");
  while (panels.children.length > sides.length) panels.lastElementChild?.remove();
  while (panels.children.length < sides.length)
    panels.append(find<HTMLTemplateElement>("#side").content.cloneNode(true));
  sides.forEach((side, index) => showSide(side, find(`article:nth-of-type(${index + 1})`, panels)));
  find("#outputs").ariaBusy = "false";
}

function showSide(side: Side, panel: HTMLElement): void {
  find("h2", panel).textContent = `Result in ${side.name}`;
  for (const part of ["result", "explanation", "bytecode"] as const)
    find(`.${part}`, panel).textContent = side[part];
  const faults = side.faults.map(({ severity, rendered }) =>
    Object.assign(document.createElement("div"), { className: severity, textContent: rendered }),
  );
  find(".faults", panel).replaceChildren(...faults);
}
