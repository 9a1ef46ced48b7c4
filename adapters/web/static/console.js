// Conveniences only: every page works without this script. It writes text, never markup.
"use strict";

const REFRESH_MILLISECONDS = 3000;
const PROGRESS_MILLISECONDS = 500;
const TYPING_MILLISECONDS = 150;
const figure = new Intl.NumberFormat("en-GB", { minimumFractionDigits: 2, maximumFractionDigits: 2 });

function followPointer(plot) {
  const { days, series } = JSON.parse(plot.dataset.readout);
  const times = days.map(Date.parse);
  const span = times.at(-1) - times[0];
  const [svg, line, readout] = ["svg", ".pointer", ".readout"].map((part) => plot.querySelector(part));

  function nearest(event) {
    const box = svg.getBoundingClientRect();
    const time = times[0] + ((event.clientX - box.left) / box.width) * span;
    return times.reduce((best, t, n) => (Math.abs(t - time) < Math.abs(times[best] - time) ? n : best), 0);
  }

  svg.addEventListener("pointermove", (event) => {
    const n = nearest(event);
    for (const end of ["x1", "x2"]) line.setAttribute(end, `${((times[n] - times[0]) / span) * 100}%`);
    const shown = Object.entries(series).filter(([, values]) => values[n] !== null);
    readout.textContent = [days[n], ...shown.map(([name, v]) => `${name}  ${figure.format(v[n])}`)].join("\n");
    line.setAttribute("visibility", "visible");
    readout.hidden = false;
  });
  svg.addEventListener("pointerleave", () => {
    line.setAttribute("visibility", "hidden");
    readout.hidden = true;
  });
  svg.addEventListener("click", (event) => {
    if (!plot.dataset.at || event.pointerType === "touch" || event.target.closest("a")) return;
    const url = new URL(plot.dataset.at, location.href);
    url.searchParams.set("at", days[nearest(event)]);
    location.assign(url);
  });
}

async function refresh(notice) {
  if (!document.hidden) {
    try {
      const response = await fetch(notice.dataset.refresh, { signal: AbortSignal.timeout(10000) });
      if (!response.ok) throw new Error(response.statusText);
      const latest = await response.json();
      for (const cell of document.querySelectorAll("[data-live]")) {
        const now = latest[cell.dataset.index]?.[cell.dataset.live];
        if (now) [cell.textContent, cell.className] = now;
      }
      notice.hidden = true;
    } catch {
      // A frozen level must not pass for a live one.
      notice.hidden = false;
    }
  }
  setTimeout(refresh, REFRESH_MILLISECONDS, notice);
}

async function followWork(card) {
  const [bar, words] = ["progress", "[data-words]"].map((part) => card.querySelector(part));
  try {
    const work = await (await fetch(card.dataset.work)).json();
    if (!work) return location.reload();
    if (work.total) [bar.max, bar.value] = [work.total, work.done];
    words.textContent = `${work.total ? `${work.done} of ${work.total} · ` : ""}${work.seconds} s`;
  } catch {
    words.textContent = "The server is out of reach, or you are signed out. Reload to see how the work stands.";
  }
  setTimeout(followWork, PROGRESS_MILLISECONDS, card);
}

// The page's own list holds ids and names. The search also knows former tickers and identifiers.
function suggest(input) {
  let timer;
  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(async () => {
      const [typed, url] = [input.value, new URL(input.list.dataset.search, location.href)];
      url.searchParams.set("q", typed);
      const response = typed.trim() && (await fetch(url).catch(() => null));
      const found = response?.ok && (await response.json());
      if (found && typed === input.value) input.list.replaceChildren(...found.map(([id, name]) => new Option(name, id)));
    }, TYPING_MILLISECONDS);
  });
}

document.querySelectorAll("[data-work]").forEach(followWork);
document.querySelectorAll("input[list=securities]").forEach(suggest);
document.querySelectorAll("[data-readout]").forEach(followPointer);
document.querySelectorAll("[data-refresh]").forEach((n) => setTimeout(refresh, REFRESH_MILLISECONDS, n));
(document.querySelector("[aria-invalid]") ?? document.querySelector("[data-focus]"))?.focus();

for (const form of document.querySelectorAll("form[method=post]")) {
  form.addEventListener("submit", (event) => {
    if (form.hasAttribute("aria-busy")) event.preventDefault();
    form.setAttribute("aria-busy", "true");
  });
  addEventListener("pageshow", () => form.removeAttribute("aria-busy"));
}
