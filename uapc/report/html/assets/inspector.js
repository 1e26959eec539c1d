// Says what one set does to an atom, and why it can do no more.

function describeAtom({ root, data, set, proof }, label) {
  const atom = data.atoms[label];
  const [state, weaker] = set.cells[label];
  const [sign, words] = STATES[state];
  const verdict = element("p", "verdict", `${sign} ${words}`);
  verdict.dataset.state = state;
  if (weaker) verdict.append(": ", element("code", "", weaker));
  const section = element(
    "section",
    "",
    element("h2", "", element("code", "", atom.text)),
    element("p", "about", `${label} · ${atom.about}`),
    verdict,
  );
  const say = (...parts) => section.append(element("p", "", ...parts));
  const others = set.fused.find((group) => group.includes(label))?.filter((x) => x !== label);
  if (others) say(`It must change together with ${others.join(", ")}.`);
  if (set.bounds[label]) say("Its bound can move: ", element("code", "", set.bounds[label]));
  const reason = data.reasons[set.reasons[label]];
  if (reason) section.append(...describeReason(reason, label, proof));
  else if (data.verdicts[label]) section.append(...describeVerdict(root, label, data.verdicts[label]));
  else if (state === "R") say(`The ${data.minimal ? "claim is proved" : "proof holds"} without it.`);
  else if (data.minimal && state !== "claim") say("It stays, and no run was looked for.");
  else if (state === "none") say("This calculus gives hints no level.");
  else if (state !== "claim") say("This set does not remove it. No reason was worked out.");
  return section;
}

/** What goes wrong without an atom of a minimal model, with the plots that show it. */
function describeVerdict(root, label, words) {
  const fold = root.querySelector(`[data-verdict="${label}"]`);
  const parts = [element("p", "reason", words)];
  if (!fold.querySelector(".run")) return parts;
  const plots = [...fold.querySelectorAll(".plot.breaks")].map((plot) => plot.cloneNode(true));
  const reveal = () => {
    fold.open = true;
    fold.querySelector("summary").focus();
    fold.scrollIntoView({ block: "nearest" });
  };
  return [...parts, element("div", "plots", ...plots), button("", "Show the run", reveal)];
}

function describeReason(reason, label, proof) {
  const parts = [element("p", "reason", reason.message)];
  if (reason.countermodel.length) {
    const values = reason.countermodel.map(([name, value]) => element("li", "", `${name} = ${value}`));
    parts.push(element("h3", "", "Countermodel"), element("ul", "values", ...values));
  }
  if (reason.sequent) {
    const goal = element("pre", "", sequent(reason.sequent, label));
    parts.push(element("h3", "", `The goal at step ${reason.step}`), goal);
  }
  if (reason.path.length) parts.push(element("p", "about path", reason.path.join(" › ")));
  if (proof && reason.step !== null) {
    parts.push(button("", `Show step ${reason.step} in the proof`, () => proof.reveal(reason.step)));
  }
  return parts;
}
