"use strict";
// Asks for the page again and again. The reader keeps the section, its folds, the cam angle and a running animation.
function renewReport(page) {
  const top = (element) => element.getBoundingClientRect().top;
  const passed = [...document.querySelectorAll("h2[id]")].filter((heading) => top(heading) < innerHeight / 2);
  const places = scrollY ? passed.reverse().map((heading) => [heading.id, top(heading)]) : [];
  for (const { id, open, checked } of document.querySelectorAll("details[id], #per-degree")) {
    Object.assign(page.getElementById(id) ?? {}, { open, checked });
  }
  document.querySelector("main").replaceWith(page.querySelector("main"));
  document.title = page.title;
  showAngle();
  const [id, before] = places.find(([name]) => document.getElementById(name)) ?? [];
  if (id) scrollBy(0, top(document.getElementById(id)) - before);
}

async function renew() {
  const live = document.getElementById("live");
  try {
    const answer = await fetch("/", { cache: "no-store", headers: { "If-None-Match": `"${live.dataset.state}"` } });
    if (answer.ok) {
      const page = new DOMParser().parseFromString(await answer.text(), "text/html");
      const next = page.getElementById("live");
      if (next.dataset.report !== live.dataset.report) renewReport(page);
      live.replaceWith(next);
    }
  } catch {
    live.textContent = "camwright view has stopped, so this page is not renewed.";
    Object.assign(live, { hidden: false, className: "wrong" }).dataset.state = "";
  }
  setTimeout(renew, 120);
}
renew();
