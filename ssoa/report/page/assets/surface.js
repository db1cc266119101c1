"use strict";

// The Pareto surface of one item. A split is [price, service, score, ...shares], all of which mix linearly.
// Every mix of a region's corners is efficient, so the triangles between them are cut at the floor and
// divided, and the swing, which is not linear, is worked out at each new vertex.

const SCORE = 2;
const FIRST_SHARE = 3;
const MOST_TRIANGLES = 40000;
const HAS_WEBGL = Boolean(document.createElement("canvas").getContext("webgl"));

const mix = (from, to, part) => from.map((value, at) => value + part * (to[at] - value));

function swingOf(split, covariance) {
  const shares = split.slice(FIRST_SHARE);
  const variance = covariance.reduce((sum, row, i) => sum + shares[i] * row.reduce((dot, cell, j) => dot + cell * shares[j], 0), 0);
  return Math.sqrt(Math.max(variance, 0));
}

// The part of a line or a triangle that is at or above the floor.
function above(floor, shape) {
  return shape.flatMap((split, at) => {
    const next = shape[(at + 1) % shape.length];
    const kept = split[SCORE] >= floor ? [split] : [];
    const crosses = split[SCORE] >= floor !== next[SCORE] >= floor;
    return crosses ? [...kept, mix(split, next, (floor - split[SCORE]) / (next[SCORE] - split[SCORE]))] : kept;
  });
}

const fan = (polygon) => polygon.slice(2).map((corner, at) => [polygon[0], polygon[at + 1], corner]);
const triples = (corners) =>
  corners.flatMap((a, i) => corners.slice(i + 1).flatMap((b, j) => corners.slice(i + j + 2).map((c) => [a, b, c])));

function quarters([a, b, c]) {
  const [ab, bc, ca] = [mix(a, b, 0.5), mix(b, c, 0.5), mix(c, a, 0.5)];
  return [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]];
}

function trianglesOf(regions, floor) {
  const count = regions.reduce((sum, { length }) => sum + (length * (length - 1) * (length - 2)) / 6, 0);
  let triangles = regions.flatMap(count > MOST_TRIANGLES ? fan : triples).flatMap((shape) => fan(above(floor, shape)));
  for (let round = 0; round < 3 && 4 * triangles.length <= MOST_TRIANGLES; round++) triangles = triangles.flatMap(quarters);
  return triangles;
}

// Regions with two corners, as points along each with a gap between.
function curvesOf(regions, floor) {
  const ends = regions.filter(({ length }) => length === 2).map((line) => above(floor, line)).filter(({ length }) => length > 1);
  return ends.flatMap(([from, to]) => [...Array.from({ length: 13 }, (_, at) => mix(from, to, at / 12)), null]);
}

function describe(split, { suppliers, covariance }) {
  const percent = (value, digits) => `${(100 * value).toFixed(digits)}%`;
  const shares = split.slice(FIRST_SHARE).flatMap((share, at) => (share > 0 ? [`${suppliers[at]}: ${percent(share, 1)}`] : []));
  const price = split[0].toLocaleString("en", { maximumSignificantDigits: 5 });
  return [`<b>Price ${price}, service ${percent(split[1], 1)}, swing ±${percent(swingOf(split, covariance), 2)}</b>`, ...shares].join("<br>");
}

function tracesAbove(floor, [mesh, curves, dots], data) {
  const regions = data.members.map((members) => members.map((at) => data.corners[at]));
  const placed = (splits) => ({
    x: splits.map((split) => split && split[0]),
    y: splits.map((split) => split && split[1]),
    z: splits.map((split) => split && swingOf(split, data.covariance)),
  });
  const scores = (splits) => splits.map((split) => (split ? split[SCORE] : 0));
  const triangles = trianglesOf(regions, floor);
  const [i, j, k] = [0, 1, 2].map((corner) => triangles.map((_, at) => 3 * at + corner));
  const [vertices, along] = [triangles.flat(), curvesOf(regions, floor)];
  const corners = data.corners.filter((split) => split[SCORE] >= floor);
  return [
    { ...mesh, ...placed(vertices), i, j, k, intensity: scores(vertices) },
    { ...curves, ...placed(along), line: { ...curves.line, color: scores(along) } },
    { ...dots, ...placed(corners), marker: { ...dots.marker, color: scores(corners) }, hovertext: corners.map((split) => describe(split, data)) },
  ].filter(({ x }) => x.length);
}

function drawSurface(element, { figure, regions }) {
  const [plot, slider] = [element.querySelector(".plot"), element.querySelector("input")];
  element.querySelector(".caution").hidden = HAS_WEBGL;
  element.querySelector("figure .note").hidden = !HAS_WEBGL;
  plot.style.height = HAS_WEBGL ? `${figure.layout.height}px` : "0";

  function show() {
    const chosen = Number(slider?.value ?? 0);
    element.querySelectorAll("tbody tr").forEach((row, at) => row.classList.toggle("marked", at === chosen));
    const floor = regions.floors[chosen] ?? -Infinity;
    // The corners have seven digits, and one that lies on the floor must stay.
    if (HAS_WEBGL) Plotly.react(plot, tracesAbove(floor - 1e-6 * Math.abs(floor), figure.data, regions), figure.layout, PLOT_OPTIONS);
  }

  if (slider) slider.oninput = show;
  show();
}
