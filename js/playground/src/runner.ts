// Keeps a worker evaluating the latest state, so that a long evaluation never holds up the page.

import type { Answer } from "./evaluate.js";
import type { State } from "./state.js";

/** A worker that is still busy with an old state after this long is replaced. */
const PATIENCE_MS = 250;

export class Runner {
  #worker: Worker | null = null;
  #phase: "loading" | "idle" | "busy" = "loading";
  #waiting: State | null = null;
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** `onAnswer` is given null if the worker has failed. */
  constructor(private readonly onAnswer: (answer: Answer | null) => void) {}

  run(state: State): void {
    this.#waiting = state;
    if (!this.#worker) this.#start();
    else if (this.#phase === "idle") this.#send();
    else if (this.#phase === "busy") this.#timer ??= setTimeout(() => this.#start(), PATIENCE_MS);
  }

  #start(): void {
    this.#stop();
    this.#worker = new Worker("worker.js", { type: "module" });
    this.#worker.onmessage = ({ data }: MessageEvent<Answer | null>) => {
      this.#settle("idle");
      if (this.#waiting) this.#send();
      else if (data) this.onAnswer(data);
    };
    this.#worker.onerror = () => {
      this.#stop();
      this.onAnswer(null);
    };
  }

  #stop(): void {
    this.#worker?.terminate();
    this.#worker = null;
    this.#settle("loading");
  }

  #settle(phase: "loading" | "idle"): void {
    clearTimeout(this.#timer);
    [this.#phase, this.#timer] = [phase, undefined];
  }

  #send(): void {
    this.#worker?.postMessage(this.#waiting);
    [this.#phase, this.#waiting] = ["busy", null];
  }
}
