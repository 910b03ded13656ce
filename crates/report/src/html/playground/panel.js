// A part of the page that shows one answer of whilec. It knows which state that answer is to, so it never passes
// an old one off as new.
/* global byId, Channel */
/* exported Panel */

/**
 * @typedef {object} PanelPlan
 * @property {string} ask the kind of question
 * @property {(state: State) => string[]} fields those of the state that the answer hangs on
 * @property {string[]} parts the ids of the elements that are dimmed while they show an old answer
 * @property {(reply: any) => void} show
 * @property {(state: State) => boolean} [isWanted]
 * @property {() => boolean} [isReady] whether the answers that it waits for are there
 *
 * @typedef {{ error: string, isUnreachable?: boolean, isCancelled?: boolean }} Problem
 */

class Panel {
  /** The question that the page's state makes, and the one whose answer is on show, both as JSON. */
  #wanted = "";
  #shown = "";
  /**
   * Why the wanted question has no answer.
   * @type {Problem | undefined}
   */
  problem;

  /**
   * @param {PanelPlan} plan
   * @param {boolean} isServed
   * @param {() => void} onNews is told of each reply, and of progress
   */
  constructor(plan, isServed, onNews) {
    this.plan = plan;
    this.onNews = onNews;
    this.channel = new Channel(isServed, onNews);
  }

  get isFresh() {
    return this.#shown !== "" && this.#shown === this.#wanted;
  }

  /**
   * Drops work that `state` has outdated, and starts what it needs.
   * @param {State} state
   * @param {boolean} mayAsk
   */
  follow(state, mayAsk) {
    const { ask, fields, parts, isWanted = () => true, isReady = () => true } = this.plan;
    const question = { ask, ...Object.fromEntries(fields(state).map((field) => [field, state[field]])) };
    const wanted = isWanted(state) ? JSON.stringify(question) : "";
    if (wanted !== this.#wanted) {
      this.channel.cancel();
      [this.#wanted, this.problem] = [wanted, undefined];
    }
    for (const id of parts) byId(id).classList.toggle("stale", !this.isFresh);
    if (mayAsk && wanted && !this.isFresh && !this.problem && !this.channel.isBusy && isReady()) this.#ask(question);
  }

  /** Its answer has gone from the page, and has to be asked for again. */
  forget() {
    this.#shown = "";
  }

  cancel() {
    if (this.channel.isBusy) this.problem = { error: "this was cancelled", isCancelled: true };
    this.channel.cancel();
  }

  /** @param {object} question */
  async #ask(question) {
    const reply = await this.channel.ask(question);
    if (!reply) return;
    if (reply.error) {
      this.problem = reply;
    } else {
      this.#shown = this.#wanted;
      this.plan.show(reply);
    }
    this.onNews();
  }
}
