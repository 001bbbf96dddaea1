// Moves apart the map's markers that would hide each other, each on a thin line from its place.
// That depends on the size of the screen and on the zoom, so it is worked out here.
function spreadMarkers(traces, layout) {
  "use strict";
  const TRIES = 200;
  const GOLDEN_ANGLE = 2.39996;
  const { l, r, t, b } = layout.margin;
  const sides = [layout.width - l - r, layout.height - t - b];
  const ranges = [layout.xaxis.range, layout.yaxis.range];
  const pixel = Math.max(...ranges.map(([from, to], at) => Math.abs(to - from) / sides[at]));
  const isInView = (point, gap) =>
    ranges.every(([from, to], at) => Math.abs(2 * point[at] - from - to) <= sides[at] * pixel - gap);
  const places = (trace) => trace.x.map((x, at) => [x, trace.y[at]]);
  const depots = traces.filter((trace) => trace.meta?.keepClear).flatMap(places);
  const leaders = { x: [], y: [], mode: "lines", line: { color: "#33475b", width: 0.7 } };

  // The first point in view, on a spiral round a place, that is clear of those taken.
  function freePoint([x, y], taken, gap) {
    for (let turn = 0; isInView([x, y], 0) && turn < TRIES + taken.length * 4; turn++) {
      const [radius, angle] = [0.55 * gap * Math.sqrt(turn), GOLDEN_ANGLE * turn];
      const point = [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
      const isClear = ([p, q]) => (p - point[0]) ** 2 + (q - point[1]) ** 2 >= gap ** 2;
      if (isInView(point, turn && gap) && taken.every(isClear)) return point;
    }
    return [x, y];
  }

  // "near" keeps all of a trace's markers apart, and "same" only those at one place.
  // A marker that stands aside leaves its own place in sight too.
  function spread(trace) {
    const isNear = trace.meta.spread === "near";
    const groups = new Map();
    const moved = places(trace).map((place) => {
      const key = isNear ? "" : String(place);
      if (!groups.has(key)) groups.set(key, isNear ? [...depots] : []);
      if (trace.meta.aside) groups.get(key).push(place);
      const point = freePoint(place, groups.get(key), trace.marker.size * pixel);
      groups.get(key).push(point);
      if (point[0] !== place[0]) {
        leaders.x.push(place[0], point[0], null);
        leaders.y.push(place[1], point[1], null);
      }
      return point;
    });
    return { ...trace, x: moved.map(([x]) => x), y: moved.map(([, y]) => y) };
  }

  const first = traces.findIndex((trace) => trace.meta?.spread);
  const apart = traces.map((trace) => (trace.meta?.spread ? spread(trace) : trace));
  apart.splice(first, 0, { ...leaders, hoverinfo: "skip", showlegend: false });
  return apart;
}
