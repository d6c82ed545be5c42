// Answers each state that it is sent. Its first message says that it has loaded the module.

import { evaluate } from "./evaluate.js";
import type { State } from "./state.js";

addEventListener("message", (event: MessageEvent<State>) => postMessage(evaluate(event.data)));
postMessage(null);
