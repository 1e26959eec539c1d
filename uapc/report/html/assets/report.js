// Connects the switch, the marks, the inspector and the proof of each entry.

const ARROWS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };

/** Makes many controls one stop for Tab, inside which the arrow keys move. */
function rove(controls) {
  let current = controls[0];
  controls.forEach((control, index) => {
    control.tabIndex = index ? -1 : 0;
    control.addEventListener("focus", () => {
      current.tabIndex = -1;
      current = control;
      current.tabIndex = 0;
    });
    control.addEventListener("keydown", (event) => {
      if (event.altKey || event.ctrlKey || event.metaKey) return;
      const target = { Home: 0, End: controls.length - 1 }[event.key] ?? index + ARROWS[event.key];
      if (Number.isNaN(target)) return;
      event.preventDefault();
      controls[target]?.focus();
    });
  });
}

/** Scrolls a listing past its declarations, to the problem or to the definitions that it uses. */
function openOnModel(source) {
  const problem = source.querySelector(".problem");
  if (!problem) return;
  const below = (line) => line.getBoundingClientRect().top - source.getBoundingClientRect().top;
  const first = source.querySelector(".line:has(.mark)") ?? problem;
  const last = [...source.querySelectorAll(".line:has(.mark)")].at(-1) ?? problem;
  const fits = (line) => below(line) + 2 * line.offsetHeight < source.clientHeight;
  if (fits(problem) && fits(last)) return;
  const together = below(last) - below(first) < source.clientHeight;
  source.scrollTop = Math.min(below(problem), below(together ? first : problem)) - 4;
}

class EntryView {
  constructor(root) {
    this.root = root;
    this.data = JSON.parse(root.querySelector(":scope > script").textContent);
    const proof = root.querySelector(".proof");
    this.proof = proof && new ProofTree(proof, this.data.steps);
    openOnModel(root.querySelector(".source"));
    this.inspector = root.querySelector(".inspector");
    if (!this.inspector) return;
    this.marks = this.all(".mark");
    this.chosen = [];
    this.listen();
    this.showSet(0);
  }

  all(selector) {
    return [...this.root.querySelectorAll(selector)];
  }

  labels(mark) {
    return this.data.marks[mark.dataset.mark];
  }

  listen() {
    this.root.querySelector(".switch")?.addEventListener("change", (event) => {
      this.showSet(Number(event.target.value));
    });
    for (const mark of this.marks) {
      mark.setAttribute("role", "button");
      mark.addEventListener("click", () => this.choose(this.labels(mark)));
      mark.addEventListener("keydown", (event) => {
        if (event.key !== "Enter" && event.key !== " ") return;
        event.preventDefault();
        mark.click();
      });
    }
    for (const control of this.all("[data-label]")) {
      control.addEventListener("click", () => {
        this.choose([control.dataset.label]);
        this.root.querySelector(".mark.chosen")?.scrollIntoView({ block: "nearest" });
      });
    }
    rove(this.marks);
    rove(this.all(".grid [data-label]"));
  }

  showSet(index) {
    this.set = this.data.sets[index];
    for (const part of this.all("[data-set]")) part.hidden = Number(part.dataset.set) !== index;
    for (const head of this.all("[data-column]")) {
      head.setAttribute("aria-current", Number(head.dataset.column) === index);
    }
    for (const mark of this.marks) {
      const [state, weaker] = this.set.marks[mark.dataset.mark];
      const [sign, words] = STATES[state];
      mark.dataset.state = state;
      mark.dataset.sign = `${sign} ${weaker}`.trim();
      mark.title = `${this.labels(mark).join(", ")}: ${words} ${weaker}`.trim();
      mark.setAttribute("aria-label", `${mark.textContent}, ${mark.title}`);
    }
    this.inspect();
  }

  choose(labels) {
    this.chosen = labels;
    const chosen = new Set(labels);
    for (const mark of this.marks) {
      mark.classList.toggle("chosen", this.labels(mark).some((label) => chosen.has(label)));
    }
    this.inspect();
    this.inspector.scrollTop = 0;
    this.inspector.scrollIntoView({ block: "nearest" });
  }

  inspect() {
    if (!this.chosen.length) return;
    const parts = this.chosen.map((label) => describeAtom(this, label));
    this.inspector.replaceChildren(...parts);
  }
}

function offerThemes(toggle) {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const page = document.documentElement.dataset;
  const isDark = () => (page.theme ? page.theme === "dark" : system.matches);
  const update = () => toggle.setAttribute("aria-pressed", isDark());
  toggle.addEventListener("click", () => {
    page.theme = isDark() ? "light" : "dark";
    update();
  });
  system.addEventListener("change", update);
  toggle.hidden = false;
  update();
}

offerThemes(document.getElementById("theme"));
for (const entry of document.querySelectorAll(".entry")) new EntryView(entry);
