// Builds elements. Text only ever goes in as text nodes, so markup in it stays text.

const STATES = JSON.parse(document.getElementById("states").textContent);

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function button(className, text, action) {
  const made = element("button", className, text);
  made.type = "button";
  made.addEventListener("click", action);
  return made;
}

/** A fold whose content is built when it is first opened. `unfold` opens it at once. */
function lazily(fold, build) {
  let built = false;
  fold.unfold = () => {
    if (!built) fold.append(build());
    built = fold.open = true;
  };
  fold.addEventListener("toggle", () => fold.open && fold.unfold());
  return fold;
}

/** A labelled sequent, with its labels set small and one of them stressed. */
function sequent(text, stressed) {
  const sides = text.split(/(?===>)/).map((side) => {
    const made = element("span", "");
    side.split(/\b([ah]\d+):(?!=)/).forEach((part, index) => {
      if (index % 2) made.append(element("small", part === stressed ? "stressed" : "", part));
      else made.append(part.replace("==>", "⊢"));
    });
    return made;
  });
  return element("code", "sequent", ...sides);
}
