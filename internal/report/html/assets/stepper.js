// Steps through a schedule. Each row is a moment, and each panel of the picture names the moments that it belongs to.

const moves = {
  ArrowLeft: (at) => at - 1,
  ArrowUp: (at) => at - 1,
  ArrowRight: (at) => at + 1,
  ArrowDown: (at) => at + 1,
  Home: () => 0,
  End: () => Infinity,
};

class Stepper {
  constructor(root) {
    this.root = root;
    this.schedule = root.querySelector(".schedule");
    this.rows = [...this.schedule.querySelector("tbody").rows];
    this.slider = root.querySelector("input");
    this.buttons = root.querySelectorAll("[data-move]");
    this.slider.max = this.rows.length - 1;
    root.querySelector(".controls").hidden = false;
    root.classList.add("live");

    this.slider.addEventListener("input", () => this.show(this.slider.valueAsNumber));
    for (const button of this.buttons) {
      button.addEventListener("click", () => this.move(button.dataset.move));
    }
    this.rows.forEach((row, at) => {
      row.addEventListener("click", () => this.show(at));
      row.addEventListener("focus", () => this.show(at));
    });
    this.show(Number(root.dataset.start));
    // A stepper in a closed <details> has no size to scroll in until that is opened.
    new ResizeObserver(() => this.reveal()).observe(this.schedule);
  }

  target(key) {
    return Math.max(0, Math.min(this.rows.length - 1, moves[key](this.at)));
  }

  move(key) {
    const focused = this.rows.includes(document.activeElement);
    this.show(this.target(key));
    if (focused) this.rows[this.at].focus({ preventScroll: true });
  }

  show(at) {
    if (at === this.at) return;
    this.at = at;
    this.rows.forEach((row, i) => {
      if (i === at) row.setAttribute("aria-current", "step");
      else row.removeAttribute("aria-current");
      row.tabIndex = i === at ? 0 : -1;
      row.classList.toggle("later", i > at);
    });
    for (const panel of this.root.querySelectorAll(".panel")) {
      panel.hidden = at < Number(panel.dataset.from) || at > Number(panel.dataset.to);
    }
    for (const lock of this.root.querySelectorAll(".panel:not([hidden]) [data-since]")) {
      lock.classList.toggle("fresh", Number(lock.dataset.since) === at);
    }
    for (const button of this.buttons) {
      button.setAttribute("aria-disabled", this.target(button.dataset.move) === at);
    }
    this.announce();
    this.reveal();
  }

  announce() {
    const row = this.rows[this.at];
    const number = row.cells[0].textContent;
    const title = document.createElement("b");
    title.textContent = number ? `After step ${number}` : "Between steps";
    const sent = row.querySelector(".sent").cloneNode(true);
    this.root.querySelector(".now")?.replaceChildren(title, " ", ...sent.childNodes);
    this.slider.value = this.at;
    this.slider.setAttribute("aria-valuetext", title.textContent);
  }

  // reveal scrolls to the current row and to what is waited for, each within its own box: the page stays put.
  reveal() {
    const header = this.schedule.querySelector("thead").offsetHeight;
    scrollWithin(this.schedule, this.rows[this.at].querySelector(".moment"), header, 0);
    for (const line of this.root.querySelectorAll(".panel:not([hidden]) .index .scroll")) {
      const lock = line.querySelector(".waiting") ?? line.querySelector(".fresh");
      if (lock) scrollWithin(line, lock, 0, line.querySelector("td").offsetWidth);
    }
  }
}

function scrollWithin(box, element, topInset, leftInset) {
  const outer = box.getBoundingClientRect();
  const inner = element.getBoundingClientRect();
  // What is out of sight is brought to the middle, so that its neighbours show too.
  const shift = (before, after) => (before >= 0 && after <= 0 ? 0 : Math.min(before, (before + after) / 2));
  box.scrollTop += shift(inner.top - outer.top - topInset, inner.bottom - outer.bottom);
  box.scrollLeft += shift(inner.left - outer.left - leftInset, inner.right - outer.right);
}

const steppers = [...document.querySelectorAll(".stepper")].map((root) => new Stepper(root));

function mostVisibleStepper() {
  const visibleHeight = ({ root }) => {
    const { top, bottom } = root.getBoundingClientRect();
    return root.closest("details:not([open])") ? 0 : Math.min(bottom, innerHeight) - Math.max(top, 0);
  };
  return steppers.filter((s) => visibleHeight(s) > 0).sort((a, b) => visibleHeight(b) - visibleHeight(a))[0];
}

// Left and right work from anywhere. The keys that also scroll a page work only within a schedule or its controls.
document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (!Object.hasOwn(moves, key) || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  if (target.matches("input, pre, .scroll")) return;
  const root = target.closest(".schedule, .controls")?.parentElement;
  const sideways = key === "ArrowLeft" || key === "ArrowRight";
  const stepper = steppers.find((s) => s.root === root) ?? (sideways && mostVisibleStepper());
  if (stepper) {
    event.preventDefault();
    stepper.move(key);
  }
});

document.addEventListener("click", (event) => {
  const link = event.target.closest(".step-link");
  if (!link) return;
  event.preventDefault();
  const row = document.getElementById(link.hash.slice(1));
  row.closest(".stepper").scrollIntoView({ block: "nearest" });
  row.focus({ preventScroll: true });
});
