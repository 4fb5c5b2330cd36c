import type { Call } from "./calls.js";
import type { Connection } from "./connection.js";
import { type Problem, isUnavailable, unavailable } from "./result.js";

const BATCH_SIZE = 100;

/** Keeps usage that the server could not take, and sends it later under the same ids. */
export class UsageBuffer {
  dropped = 0;
  readonly #waiting: Call[] = [];
  #inFlight = 0;
  #sending = Promise.resolve();
  #cancelTimer: (() => void) | undefined;
  #closed = false;

  constructor(private readonly connection: Connection) {}

  get size(): number {
    return this.#waiting.length + this.#inFlight;
  }

  add(call: Call): void {
    this.#waiting.push(structuredClone(call));
    this.#trimAndSchedule();
  }

  /** Tries each record once. With `force`, it does so even if the breaker is open. */
  flush(force: boolean): Promise<void> {
    return (this.#sending = this.#sending.then(() => this.#sendAll(force)));
  }

  async close(): Promise<void> {
    await this.flush(true);
    this.#closed = true;
    this.#cancelTimer?.();
    this.#trimAndSchedule();
  }

  async #sendAll(force: boolean): Promise<void> {
    let left = this.#waiting.length;
    while (left > 0 && this.#waiting.length > 0) {
      const calls = this.#waiting.splice(0, Math.min(left, BATCH_SIZE));
      this.#inFlight = calls.length;
      const reply = await this.connection.batch(calls, { force });
      this.#inFlight = 0;
      if (!reply.ok) {
        this.#waiting.unshift(...calls);
        if (!isUnavailable(reply)) this.#log(`Headroom did not take the buffered usage: ${reply.problem.detail}`);
        break;
      }
      const corrected = calls.flatMap((call, index) => {
        const result = reply.value[index];
        return result?.ok === false ? this.#rejected(call, result.problem) : [];
      });
      this.#waiting.unshift(...corrected);
      left -= calls.length - corrected.length;
    }
    this.#trimAndSchedule();
  }

  /** Gives the corrected record, if there is one to send in this one's place. */
  #rejected(call: Call, problem: Problem): Call[] {
    const body = call.body as { time?: Date };
    // This machine's clock is far from the server's. Counting the usage late is better than losing it.
    if (problem.field === "time" && body.time) return [{ ...call, body: { ...body, time: undefined } }];
    // The id is recorded: the first attempt arrived, and only its answer was lost.
    if (problem.code === "conflict") return [];
    if (problem.status >= 500) this.#waiting.push(call);
    else this.#drop(call, problem);
    return [];
  }

  #trimAndSchedule(): void {
    const { bufferSize, clock, probeIntervalMs } = this.connection.settings;
    const excess = this.#waiting.length - (this.#closed ? 0 : bufferSize);
    for (const call of this.#waiting.splice(0, Math.max(excess, 0))) {
      this.#drop(call, unavailable(this.#closed ? "The client was closed." : "The buffer is full.").problem);
    }
    if (this.#waiting.length === 0 || this.#cancelTimer) return;
    const send = (): void => {
      this.#cancelTimer = undefined;
      void this.flush(false);
    };
    this.#cancelTimer = clock.after(probeIntervalMs, send, true);
  }

  #drop({ path, body }: Call, problem: Problem): void {
    // A full buffer drops a record for every request, which would flood the log.
    if (this.dropped++ % 1000 === 0 || problem.code !== "unavailable") {
      this.#log(`Usage for Headroom was dropped (${this.dropped} so far): ${problem.detail}`);
    }
    try {
      this.connection.settings.onDropped({ path, body, problem });
    } catch (error) {
      this.#log(`onDropped threw: ${String(error)}`);
    }
  }

  #log(message: string): void {
    this.connection.settings.logger.error(message);
  }
}
