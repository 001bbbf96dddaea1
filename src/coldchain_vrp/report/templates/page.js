// Draws each chart from the JSON inside it, and follows the reader's choice of route.
(() => {
  "use strict";
  const PHONE = 500; // Pixels.
  const all = (selector) => [...document.querySelectorAll(selector)];
  const axis = { gridcolor: "#e9eef3", zeroline: false, automargin: true };
  const template = {
    layout: {
      font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#33475b" },
      colorway: document.body.dataset.colours.split(" "),
      margin: { l: 50, r: 16, t: 30, b: 40 },
      hoverlabel: { align: "left", bgcolor: "white", font: { color: "#16324f" } },
      xaxis: axis,
      yaxis: axis,
    },
  };
  const config = {
    displaylogo: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
  };
  const charts = all(".chart").map((box) => {
    const spec = JSON.parse(box.firstElementChild.textContent);
    box.replaceChildren();
    return { box, ...spec };
  });
  const picker = document.querySelector("#route");
  const chosen = () => Number(picker?.value ?? 0);

  function draw({ box, figure, views }) {
    if (!box.clientWidth) return null;
    const view = views[picker?.selectedIndex ?? 0] ?? { data: [] };
    const size = { width: box.clientWidth, height: 380 };
    // Plotly writes into the layout that it is given.
    const layout = structuredClone({ ...size, ...figure.layout, ...view.layout, template });
    if (document.body.matches(".paper")) layout.height = layout.meta?.paperHeight ?? layout.height;
    else if (size.width < PHONE) layout.height = layout.meta?.phoneHeight ?? layout.height;
    const traces = [...figure.data, ...view.data].filter((trace) => chosen() || !trace.meta?.alone);
    if (!traces.some((trace) => trace.meta?.spread)) return Plotly.newPlot(box, traces, layout, config);
    const drawn = Plotly.newPlot(box, spreadMarkers(traces, layout), layout, config);
    box.on("plotly_relayout", () => Plotly.react(box, spreadMarkers(traces, box.layout), box.layout, config));
    return drawn;
  }

  const drawAll = () => Promise.all(charts.map(draw));

  function choose(route) {
    picker.value = route;
    for (const part of all("[data-route]")) {
      const mine = Number(part.dataset.route) === chosen();
      part.classList.toggle("chosen", mine);
      part.classList.toggle("other", chosen() > 0 && !mine);
    }
    charts.filter((chart) => chart.views.length).forEach(draw);
  }

  // The same page as `write` saves for one route: the sheet and the styles, with no script.
  function save(sheet) {
    const page = document.implementation.createHTMLDocument();
    page.head.replaceChildren(...all("head > :is(meta, title, style:not([id]))").map((part) => part.cloneNode(true)));
    page.title = `Route ${sheet.dataset.route}, ${document.title}`;
    page.body.className = "alone";
    page.body.appendChild(page.createElement("main")).append(sheet.cloneNode(true));
    page.querySelector("[data-save]").remove();
    const file = new Blob(["<!doctype html>\n", page.documentElement.outerHTML], { type: "text/html" });
    const link = document.createElement("a");
    Object.assign(link, { href: URL.createObjectURL(file), download: `route-${sheet.dataset.route}.html` }).click();
  }

  for (const button of all("button[data-save]")) {
    button.addEventListener("click", () => save(button.closest(".sheet")));
  }
  for (const table of all(".routes table, .fill table")) {
    const headings = [...table.tHead.rows[0].cells].map((cell) => cell.textContent);
    for (const row of table.tBodies[0].rows) {
      let column = 0;
      for (const cell of row.cells) {
        if (cell.colSpan === 1) cell.dataset.label = headings[column];
        column += cell.colSpan;
      }
    }
    table.classList.add("labelled");
  }
  picker?.addEventListener("change", () => choose(picker.value));
  for (const row of all("tr[data-route]")) {
    row.addEventListener("click", () => choose(row.matches(".chosen") ? 0 : row.dataset.route));
  }
  for (const button of all("button[data-print]")) {
    button.addEventListener("click", () => {
      document.body.dataset.print = button.dataset.print;
      print();
    });
  }

  // A chart has a fixed width, so it is drawn again for the paper and for a resized window.
  addEventListener("beforeprint", () => {
    document.body.classList.add("paper");
    drawAll();
  });
  addEventListener("afterprint", () => {
    document.body.classList.remove("paper");
    delete document.body.dataset.print;
    drawAll();
  });
  let resizing;
  addEventListener("resize", () => {
    clearTimeout(resizing);
    const stale = ({ box }) => box.layout?.width !== box.clientWidth;
    resizing = setTimeout(() => charts.filter(stale).forEach(draw), 150);
  });

  drawAll().then(() => document.body.classList.add("drawn"));
})();
