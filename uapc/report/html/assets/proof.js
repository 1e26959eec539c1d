// The proof as a tree that folds. Steps are in pre-order, so a subproof is a range of numbers.

const STEPS_PER_FOLD = 100;
const FULL_DEPTH = 6;
const OPEN_UP_TO = 40;
const INVARIANCE = ["It holds at first", "It stays true", "It is well defined"];
const PREMISES = {
  loop: ["The invariant holds at first", "It gives the claim", "The loop preserves it"],
  cut: ["Use the cut", "Show the cut"],
  dc: ["Use the cut", "Show the cut"],
  di: INVARIANCE,
  darboux: INVARIANCE,
  barrier: INVARIANCE,
};

class ProofTree {
  constructor(root, steps) {
    this.steps = steps.map(([rule, text, premises, output]) => ({ rule, text, premises, output }));
    for (let number = steps.length - 1; number >= 0; number--) {
      const step = this.steps[number];
      step.size = step.premises.reduce((sum, premise) => sum + this.steps[premise].size, 1);
    }
    this.rows = new Map();
    this.root = lazily(root, () => this.branch(0, 0));
    this.folds = [];
  }

  /** The premise that goes on in the same list. Deep down the largest does, to bound the nesting. */
  next(number, depth) {
    const { premises } = this.steps[number];
    if (premises.length === 0 || (premises.length > 1 && depth < FULL_DEPTH)) return undefined;
    return premises.reduce((a, b) => (this.steps[b].size >= this.steps[a].size ? b : a));
  }

  branch(start, depth) {
    const chain = [];
    for (let number = start; number !== undefined; number = this.next(number, depth)) {
      chain.push(number);
    }
    if (chain.length <= STEPS_PER_FOLD) return this.list(chain, depth);
    const folds = element("div", "steps");
    for (let first = 0; first < chain.length; first += STEPS_PER_FOLD) {
      const part = chain.slice(first, first + STEPS_PER_FOLD);
      const title = `Steps ${part[0]} to ${part.at(-1)}`;
      const rest = chain[first + STEPS_PER_FOLD];
      const holds = (n) => this.above(n, part[0]) && (rest === undefined || !this.above(n, rest));
      folds.append(this.fold([title], holds, () => this.list(part, depth)));
    }
    return folds;
  }

  above(number, start) {
    return start <= number && number < start + this.steps[start].size;
  }

  list(chain, depth) {
    const list = element("div", "steps");
    for (const number of chain) {
      list.append(this.row(number));
      const { rule, premises } = this.steps[number];
      premises.forEach((premise, index) => {
        if (premise === this.next(number, depth)) return;
        const { size } = this.steps[premise];
        const count = element("span", "about", ` · ${size} step${size === 1 ? "" : "s"}`);
        const title = [PREMISES[rule]?.[index] ?? `Premise ${index + 1}`, count];
        const holds = (n) => this.above(n, premise);
        const fold = this.fold(title, holds, () => this.branch(premise, depth + 1));
        if (size === 1 || this.steps.length <= OPEN_UP_TO) fold.unfold();
        list.append(fold);
      });
    }
    return list;
  }

  fold(title, holds, build) {
    const fold = lazily(element("details", "branch", element("summary", "", ...title)), build);
    this.folds.push({ fold, holds });
    return fold;
  }

  row(number) {
    const { rule, text, premises, output } = this.steps[number];
    const name = element("b", "", premises.length ? rule : `${rule} ✓`);
    const summary = element("summary", "", element("span", "about", number), name, sequent(text));
    const row = element("details", "step", summary);
    if (output) row.append(element("p", "about", `Output set: ${output}`));
    this.rows.set(number, row);
    return row;
  }

  reveal(number) {
    this.root.unfold();
    // Unfolding adds to the list, and the loop goes on through what was added.
    for (const { fold, holds } of this.folds) if (holds(number)) fold.unfold();
    this.root.querySelector("[aria-current]")?.removeAttribute("aria-current");
    const row = this.rows.get(number);
    row.open = true;
    row.setAttribute("aria-current", "step");
    row.firstChild.focus({ preventScroll: true });
    row.scrollIntoView({ block: "center" });
  }
}
