"use strict";

// A long table, of which the rows that match a search are shown a page at a time.

const PAGE_OF_LINES = 25;

function drawLines(element, { decimals, words, rows }) {
  const [search, body, count, more] = ["input", "tbody", "output", "button"].map((tag) => element.querySelector(tag));
  const formats = decimals.map((digits) =>
    digits === null ? null : new Intl.NumberFormat("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }),
  );
  const searched = rows.map((row) => row.map((cell, at) => (formats[at] ? "" : words[cell])).join(" ").toLowerCase());

  function show(most) {
    const terms = search.value.toLowerCase().split(/\s+/);
    const found = rows.filter((_, at) => terms.every((term) => searched[at].includes(term)));
    body.replaceChildren();
    for (const row of found.slice(0, most)) {
      const line = body.insertRow();
      row.forEach((value, at) => {
        const cell = line.insertCell();
        cell.className = formats[at] ? "" : "words";
        if (value !== null) cell.textContent = formats[at] ? formats[at].format(value) : words[value];
      });
    }
    count.textContent = `${body.rows.length.toLocaleString("en")} of ${found.length.toLocaleString("en")} lines.`;
    more.hidden = found.length <= most;
  }

  search.addEventListener("input", () => show(PAGE_OF_LINES));
  more.addEventListener("click", () => show(4 * body.rows.length));
  show(PAGE_OF_LINES);
}
