"use strict";

async function draw(plot) {
  const { data, layout } = JSON.parse(plot.nextElementSibling.textContent);
  await Plotly.newPlot(plot, data, layout, { responsive: true, displayModeBar: false, showTips: false });
}

function toggle(button) {
  const visible = button.getAttribute("aria-pressed") !== "true";
  button.setAttribute("aria-pressed", visible);
  for (const plot of button.closest("figure").querySelectorAll(".plot")) {
    const traces = plot.data.flatMap((trace, i) => (trace.entry === button.textContent ? [i] : []));
    if (traces.length) Plotly.restyle(plot, { visible }, traces);
  }
}

(async () => {
  let paused = performance.now();
  for (const plot of document.querySelectorAll(".plot")) {
    await draw(plot);
    // The top of the page can be read while the rest is drawn.
    if (performance.now() - paused > 200) {
      await new Promise((resume) => setTimeout(resume));
      paused = performance.now();
    }
  }
  for (const button of document.querySelectorAll(".legend button")) {
    button.addEventListener("click", () => toggle(button));
  }
  document.body.dataset.drawn = "true";
})();
