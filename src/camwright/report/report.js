"use strict";
const data = JSON.parse(document.getElementById("animation").textContent);
const slider = document.getElementById("angle");
const button = document.getElementById("play");
let timer = null;

function show() {
  const angle = Number(slider.value);
  for (const body of document.querySelectorAll(".scene [data-body]")) {
    const [a, b, e, f] = data.frames[body.dataset.body][angle];
    body.setAttribute("transform", `matrix(${a} ${b} ${-b} ${a} ${e} ${f})`);
  }
  document.getElementById("shown-angle").textContent = angle;
  for (const field of document.querySelectorAll("[data-column]")) {
    field.textContent = data[field.dataset.column][angle].toFixed(Number(field.dataset.digits));
  }
}

slider.addEventListener("input", show);
button.addEventListener("click", () => {
  clearInterval(timer);
  timer = timer ? null : setInterval(() => {
    slider.value = (Number(slider.value) + 1) % 360;
    show();
  }, 20);
  button.textContent = timer ? "Pause" : "Play";
});
show();
