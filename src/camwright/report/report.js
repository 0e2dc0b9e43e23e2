"use strict";
// One shaft angle for the slider, the mechanism and the cursor of every plot. Nothing here outlives a new <main>.
let camAngle = 0;
let timer = null;
const frames = new WeakMap();

function phaseOf(element) {
  return Number(element.closest("[data-phase]")?.dataset.phase ?? 0);
}

function turned(degrees) {
  return degrees === 360 ? 360 : ((Math.round(degrees) % 360) + 360) % 360;
}

function showAngle(angle = camAngle) {
  const data = document.getElementById("animation");
  if (!data) return;
  if (!frames.has(data)) frames.set(data, JSON.parse(data.textContent));
  camAngle = document.getElementById("angle").value = angle;
  document.getElementById("shown-angle").textContent = `${angle}°`;
  document.getElementById("play").textContent = timer ? "Pause" : "Play";
  for (const body of document.querySelectorAll(".scene [data-body]")) {
    const frame = frames.get(data)[body.dataset.body][turned(angle - phaseOf(body))];
    const [a, b, e, f, c = -b, d = a] = frame;
    body.setAttribute("transform", `matrix(${a} ${b} ${c} ${d} ${e} ${f})`);
  }
  for (const box of document.querySelectorAll(".turn")) {
    const shift = (box.width.baseVal.value * turned(angle - phaseOf(box))) / 360;
    box.nextElementSibling.setAttribute("transform", `translate(${shift})`);
  }
  for (const reading of document.querySelectorAll(".reading")) {
    const own = turned(angle - phaseOf(reading));
    reading.textContent = `${reading.dataset.values.split(" ")[own]} at ${own}°`;
  }
}

document.addEventListener("input", ({ target }) => target.id === "angle" && showAngle(Number(target.value)), true);
document.addEventListener("pointermove", ({ target, clientX }) => {
  if (timer || !target.matches?.(".turn")) return;
  const { left, width } = target.getBoundingClientRect();
  showAngle(turned((360 * (clientX - left)) / width + phaseOf(target)));
});
document.addEventListener("click", ({ target }) => {
  if (target.id !== "play") return;
  clearInterval(timer);
  timer = timer ? null : setInterval(() => showAngle((camAngle + 1) % 360), 20);
  showAngle();
});
// What is folded opens for a link to it, and for printing.
addEventListener("hashchange", () => document.querySelector("details:target")?.setAttribute("open", ""));
addEventListener("beforeprint", () => {
  const folded = [...document.querySelectorAll("details:not([open])")];
  for (const each of folded) each.open = true;
  addEventListener("afterprint", () => folded.forEach((each) => (each.open = false)), { once: true });
});
showAngle();
