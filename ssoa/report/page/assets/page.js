"use strict";

// Draws each element when it first shows, and keeps selects, views and clickable charts in step.

const PLOT_OPTIONS = { displayModeBar: false, responsive: true, scrollZoom: false };

function drawChart(element, figure) {
  const plot = element.querySelector(".plot");
  const select = document.getElementById(`select-${element.dataset.picks}`);
  Plotly.newPlot(plot, figure.data, figure.layout, PLOT_OPTIONS);
  if (!select) return;
  plot.on("plotly_click", ({ points }) => {
    select.value = points[0].customdata;
    select.dispatchEvent(new Event("change"));
  });
  select.addEventListener("change", () => moveRing(plot, Number(select.value)));
}

// The last trace of a clickable chart is the ring around the point that is shown.
function moveRing(plot, value) {
  const trace = plot.data.find(({ customdata }) => customdata.includes(value));
  const at = trace.customdata.indexOf(value);
  Plotly.restyle(plot, { x: [[trace.x[at]]], y: [[trace.y[at]]] }, plot.data.length - 1);
}

const DRAW = { chart: drawChart, surface: drawSurface, lines: drawLines };
const drawn = new Set();

function drawWhatShows() {
  for (const element of document.querySelectorAll("[data-draw]")) {
    const hidden = element.closest("[hidden], details:not([open])");
    if (hidden && drawn.has(element) && element.dataset.draw === "surface") {
      // A browser has only a few WebGL contexts to give.
      Plotly.purge(element.querySelector(".plot"));
      drawn.delete(element);
    } else if (!hidden && !drawn.has(element)) {
      drawn.add(element);
      DRAW[element.dataset.draw](element, JSON.parse(element.querySelector(":scope > script").textContent));
    }
  }
}

for (const select of document.querySelectorAll("select")) {
  select.addEventListener("change", () => {
    for (const view of document.querySelectorAll(`[data-view="${select.dataset.name}"]`)) {
      view.hidden = view.dataset.value !== select.value;
    }
    drawWhatShows();
  });
}
for (const fold of document.querySelectorAll("details")) fold.addEventListener("toggle", drawWhatShows);
drawWhatShows();
