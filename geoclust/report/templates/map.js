// Turns each map's picture into a canvas that zooms and pans. The picture stays if this cannot run.
"use strict";
(() => {
  const INK = "#222222", MOST_ZOOM = 2000;

  async function unpack(text) {
    const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    return JSON.parse(await new Response(stream).text());
  }

  // Shape i has the rings from first[i] to first[i + 1]; a ring with one corner is a point.
  function shapesOf({ rings, corners, dx, dy }) {
    const summed = (steps, from) => {
      const sums = new Int32Array(steps.length + from);
      steps.reduce((sum, step, at) => (sums[at + from] = sum + step), 0);
      return sums;
    };
    const first = summed(rings, 1), start = summed(corners, 1), x = summed(dx, 0), y = summed(dy, 0);
    const boxes = rings.map((_, i) => {
      const box = [Infinity, Infinity, -Infinity, -Infinity];
      for (let at = start[first[i]]; at < start[first[i + 1]]; at++) {
        box[0] = Math.min(box[0], x[at]); box[1] = Math.min(box[1], y[at]);
        box[2] = Math.max(box[2], x[at]); box[3] = Math.max(box[3], y[at]);
      }
      return box;
    });
    return { first, start, x, y, boxes };
  }

  function holds({ first, start, x, y }, i, px, py) {
    let inside = false;
    for (let ring = first[i]; ring < first[i + 1]; ring++) {
      for (let a = start[ring], b = start[ring + 1] - 1; a < start[ring + 1]; b = a++) {
        if (y[a] > py !== y[b] > py && px < x[a] + ((x[b] - x[a]) * (py - y[a])) / (y[b] - y[a])) inside = !inside;
      }
    }
    return inside;
  }

  function show(figure, data) {
    const part = (name) => figure.querySelector(name), units = data.units;
    const frame = part(".frame"), canvas = part("canvas"), tip = part(".tip"), pen = canvas.getContext("2d");
    const kept = document.createElement("canvas"), pointers = new Map();
    const views = figure.dataset.views.split(" ").map((at) => data.views[at]);
    let view = views[0], width, height, whole, scale, left, top, drawn, timer, slow = false, chosen = -1;

    const isSpeck = (box) => (box[2] - box[0] + box[3] - box[1]) * scale < 2.5;
    const radius = () => Math.min(6, Math.max(0.7, 0.3 * scale * data.spacing));
    const inView = (box, edge = 8 / scale) =>
      box[2] > left - edge && box[0] < left + width / scale + edge && box[3] > top - edge && box[1] < top + height / scale + edge;

    function trace(on, { first, start, x, y }, i) {
      for (let ring = first[i]; ring < first[i + 1]; ring++) {
        on.moveTo((x[start[ring]] - left) * scale, (y[start[ring]] - top) * scale);
        for (let at = start[ring]; at < start[ring + 1]; at++) on.lineTo((x[at] - left) * scale, (y[at] - top) * scale);
        on.lineTo((x[start[ring]] - left) * scale, (y[start[ring]] - top) * scale); // closePath is slow
      }
    }

    function dot(i, size) {
      const box = units.boxes[i], x = ((box[0] + box[2]) / 2 - left) * scale, y = ((box[1] + box[3]) / 2 - top) * scale;
      if (size < 1.5) return pen.fillRect(x - size, y - size, 2 * size, 2 * size);
      pen.beginPath(); pen.arc(x, y, size, 0, 7); pen.fill(); pen.stroke();
    }

    function stroke(shapes, i, colour, lineWidth, dashes = []) {
      if (!inView(shapes.boxes[i])) return;
      Object.assign(pen, { strokeStyle: colour, lineWidth }).setLineDash(dashes);
      pen.beginPath(); trace(pen, shapes, i); pen.stroke(); pen.setLineDash([]);
    }

    function drawUnits() {
      const groups = view.colours.map(() => []), specks = [], edged = scale * data.spacing > 5;
      units.boxes.forEach((box, i) => inView(box) && (isSpeck(box) ? specks : groups[view.codes[i]]).push(i));
      groups.forEach((group, code) => {
        const fill = view.colours[code], edge = fill === "#FFFFFF" ? "#BBBBBB" : edged ? "#FFFFFF" : fill;
        Object.assign(pen, { fillStyle: fill, strokeStyle: edge, lineWidth: 0.5 });
        for (let from = 0; from < group.length; from += 64) {
          pen.beginPath();
          for (const i of group.slice(from, from + 64)) trace(pen, units, i);
          pen.fill(); pen.stroke();
        }
      });
      // Specks are drawn in a mixed order, since whichever colour lay on top would seem to cluster.
      const mixed = (i) => Math.imul(i, 0x9e3779b1) >>> 0;
      Object.assign(pen, { strokeStyle: "#999999", lineWidth: 0.5 });
      for (const i of specks.sort((a, b) => mixed(a) - mixed(b))) {
        pen.fillStyle = view.colours[view.codes[i]];
        dot(i, units.boxes[i][0] === units.boxes[i][2] ? radius() : 0.8);
      }
    }

    function drawMarks() {
      Object.assign(pen, { fillStyle: INK, font: `${Math.min(12, Math.max(7, scale * data.spacing * 0.6))}px sans-serif` });
      for (const [i, sign] of view.marks) {
        const box = units.boxes[i];
        pen.fillText(sign, ((box[0] + box[2]) / 2 - left) * scale, ((box[1] + box[3]) / 2 - top) * scale);
      }
    }

    // A label stands beside its area, where it covers no area, or at least not its own.
    function drawLabels() {
      const { areas } = view, sheet = Object.assign(document.createElement("canvas"), { width, height });
      const mask = sheet.getContext("2d", { willReadFrequently: true }), placed = [];
      const cover = (i, colour) => {
        mask.fillStyle = mask.strokeStyle = colour;
        mask.beginPath(); trace(mask, areas, i); mask.fill(); mask.stroke();
      };
      mask.globalCompositeOperation = "lighter";
      areas.boxes.forEach((box, i) => inView(box) && cover(i, "#FF0000"));
      pen.font = "bold 13px sans-serif";
      view.labels.forEach((text, i) => {
        if (!inView(areas.boxes[i])) return;
        const across = pen.measureText(text).width / 2 + 5, up = 10;
        const ring = areas.first[i], count = areas.start[ring + 1] - areas.start[ring];
        const corners = Array.from({ length: count }, (_, at) => areas.start[ring] + at)
          .map((at) => [(areas.x[at] - left) * scale, (areas.y[at] - top) * scale])
          .filter(([x, y]) => x > 0 && x < width && y > 0 && y < height)
          .filter((_, at, all) => at % Math.ceil(all.length / 40) === 0);
        const before = mask.getImageData(0, 0, width, height);
        cover(i, "#00FF00");
        const pixels = mask.getImageData(0, 0, width, height).data;
        mask.putImageData(before, 0, 0);
        let best = { cost: 1e6 };
        for (const gap of [7, 16, 30, 50]) for (const [x0, y0] of corners) for (let turn = 0; turn < 8; turn++) {
          const cos = Math.cos(turn * Math.PI / 4), sin = Math.sin(turn * Math.PI / 4);
          const x = x0 + cos * (across + gap), y = y0 + sin * (up + gap);
          if (x < across || x > width - across || y < up || y > height - up || (x < 60 + across && y < 125)) continue;
          if (placed.some((one) => Math.abs(one.x - x) < one.across + across + 3 && Math.abs(one.y - y) < 2 * up + 3)) continue;
          let cost = gap + y0 / height;
          for (let v = y - up - 3; v <= y + up + 3 && cost < best.cost; v += 2) for (let u = x - across - 3; u <= x + across + 3; u += 2) {
            const at = 4 * ((v | 0) * width + (u | 0));
            cost += pixels[at + 1] ? 1e6 : pixels[at] ? 2 : 0;
          }
          if (cost < best.cost) best = { cost, x, y, x0, y0, across, text };
        }
        if (best.text) placed.push(best);
      });
      Object.assign(pen, { strokeStyle: INK, lineWidth: 1 });
      for (const { x, y, x0, y0 } of placed) { pen.beginPath(); pen.moveTo(x0, y0); pen.lineTo(x, y); pen.stroke(); }
      for (const { x, y, across, text } of placed) {
        pen.fillStyle = "#FFFFFF"; pen.fillRect(x - across, y - 10, 2 * across, 20); pen.strokeRect(x - across, y - 10, 2 * across, 20);
        pen.fillStyle = INK; pen.fillText(text, x, y + 1);
      }
    }

    function drawScale() {
      if (!data.metres) return;
      const most = (120 / scale) * data.metres, power = 10 ** Math.floor(Math.log10(most));
      const length = power * [5, 2, 1].find((times) => times * power <= most);
      part(".scale").style.width = `${(100 * length * scale) / data.metres / width}%`;
      part(".scale").textContent = length < 1000 ? `${+length.toPrecision(1)} m` : `${(length / 1000).toLocaleString("en")} km`;
    }

    function draw() {
      const began = performance.now();
      pen.setTransform(canvas.width / width, 0, 0, canvas.height / height, 0, 0);
      Object.assign(pen, { fillStyle: "#FFFFFF", lineJoin: "round", textAlign: "center", textBaseline: "middle" });
      pen.fillRect(0, 0, width, height);
      drawUnits();
      data.borders.boxes.forEach((_, i) => stroke(data.borders, i, "#8A8A8A", 0.7));
      view.areas.boxes.forEach((_, i) => stroke(view.areas, i, INK, view.firm.length < 200 ? 1.2 : 0.5, view.firm[i] ? [] : [5, 3]));
      drawMarks();
      if (view.labels.length) drawLabels();
      kept.getContext("2d").drawImage(canvas, 0, 0);
      drawn = { scale, left, top };
      slow = performance.now() - began > 40;
    }

    // While a large map moves, the last drawing is stretched in its place.
    function restore() {
      const grown = scale / drawn.scale;
      pen.fillStyle = "#FFFFFF"; pen.fillRect(0, 0, width, height);
      pen.drawImage(kept, (drawn.left - left) * scale, (drawn.top - top) * scale, width * grown, height * grown);
    }

    function move(newScale, x, y, atX = width / 2, atY = height / 2) {
      scale = Math.min(MOST_ZOOM * whole, Math.max(whole, newScale));
      const within = (from, span, size) => (scale === whole ? (size - span) / 2 : Math.min(size - span / 2, Math.max(-span / 2, from)));
      left = within(x - atX / scale, width / scale, data.size[0]);
      top = within(y - atY / scale, height / scale, data.size[1]);
      figure.dataset.zoom = (scale / whole).toFixed(2);
      canvas.style.touchAction = scale === whole ? "pan-y" : "none";
      tip.hidden = true; chosen = -1;
      drawScale();
      clearTimeout(timer);
      if (slow) { restore(); timer = setTimeout(draw, 120); } else draw();
    }

    const zoom = (times, x = width / 2, y = height / 2) => move(scale * times, left + x / scale, top + y / scale, x, y);
    const pan = (x, y) => move(scale, left - x / scale, top - y / scale, 0, 0);

    function goTo(box) {
      const room = 10 * data.spacing, size = Math.min(width / (1.3 * (box[2] - box[0]) + room), height / (1.3 * (box[3] - box[1]) + room));
      move(size, (box[0] + box[2]) / 2, (box[1] + box[3]) / 2);
    }

    function unitAt(x, y) {
      const px = left + x / scale, py = top + y / scale;
      let found = -1, nearest = (radius() + 3) / scale, under = -1;
      units.boxes.forEach((box, i) => {
        if (px < box[0] - nearest || px > box[2] + nearest || py < box[1] - nearest || py > box[3] + nearest) return;
        if (holds(units, i, px, py)) under = i;
        const away = Math.hypot(px - (box[0] + box[2]) / 2, py - (box[1] + box[3]) / 2);
        if (isSpeck(box) && away < nearest) [found, nearest] = [i, away];
      });
      return under < 0 ? found : under;
    }

    function point(i, x, y) {
      tip.hidden = i < 0;
      if (i !== chosen) {
        chosen = i;
        restore();
        if (i < 0) return;
        tip.textContent = [...data.tips, ...view.tips].filter(([, cells]) => cells[i]).map(([name, cells]) => name + cells[i]).join("\n");
        stroke(units, i, "#000000", 2.5);
        if (isSpeck(units.boxes[i])) { pen.fillStyle = view.colours[view.codes[i]]; dot(i, radius() + 2); }
      }
      tip.style.left = `${Math.max(0, Math.min(x + 14, width - tip.offsetWidth))}px`;
      tip.style.top = `${y + 18 + tip.offsetHeight > height ? Math.max(0, y - tip.offsetHeight - 12) : y + 18}px`;
    }

    function fit() {
      if (!frame.clientWidth || frame.clientWidth === width) return;
      width = frame.clientWidth;
      height = Math.round(Math.max(260, Math.min(0.8 * width, (width * data.size[1]) / data.size[0] + 40)));
      const density = Math.max(2, devicePixelRatio); // sharp in print too
      for (const one of [canvas, kept]) Object.assign(one, { width: width * density, height: height * density });
      whole = Math.min((width - 50) / data.size[0], (height - 50) / data.size[1]);
      slow = false;
      move(whole, 0, 0);
    }

    const spot = (event) => [event.offsetX, event.offsetY];
    const on = (name, act) => canvas.addEventListener(name, act, { passive: false });
    on("wheel", (event) => {
      if (event.deltaY >= 0 && scale === whole) return; // the page scrolls on
      event.preventDefault();
      zoom(2 ** Math.max(-1, Math.min(1, -event.deltaY / (event.deltaMode ? 6 : 200))), ...spot(event));
    });
    on("dblclick", (event) => zoom(2, ...spot(event)));
    on("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, spot(event));
      point(unitAt(...spot(event)), ...spot(event));
    });
    on("pointermove", (event) => {
      const [x, y] = spot(event), last = pointers.get(event.pointerId);
      if (!last) return point(unitAt(x, y), x, y);
      pointers.set(event.pointerId, [x, y]);
      const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
      if (!other) return pan(x - last[0], y - last[1]);
      zoom(Math.hypot(x - other[0], y - other[1]) / (Math.hypot(last[0] - other[0], last[1] - other[1]) || 1), ...other);
    });
    for (const name of ["pointerup", "pointercancel"]) on(name, (event) => pointers.delete(event.pointerId));
    on("pointerleave", (event) => event.pointerType === "mouse" && point(-1, 0, 0));
    const acts = {
      "+": () => zoom(2), "=": () => zoom(2), "-": () => zoom(0.5), 0: () => zoom(0),
      ArrowLeft: () => pan(80, 0), ArrowRight: () => pan(-80, 0), ArrowUp: () => pan(0, 80), ArrowDown: () => pan(0, -80),
    };
    on("keydown", (event) => {
      if (!acts[event.key] || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      acts[event.key]();
    });
    for (const button of figure.querySelectorAll("[data-key]")) button.onclick = acts[button.dataset.key];
    figure.querySelectorAll(".switch button").forEach((button, at, all) => (button.onclick = () => {
      view = views[at];
      all.forEach((one) => one.setAttribute("aria-pressed", one === button));
      figure.querySelectorAll(".view").forEach((one, own) => (one.hidden = own !== at));
      draw();
    }));
    for (const link of document.querySelectorAll(`a[href="#${figure.id}"][data-area]`)) {
      link.addEventListener("click", () => goTo(views[0].areas.boxes[link.dataset.area]));
    }
    part("input").onchange = ({ target }) => {
      const wanted = target.value.trim().toLowerCase(), names = data.tips[0][1].map((name) => name.toLowerCase());
      const tests = [(name) => name.split(",")[0] === wanted, (name) => ` ${name} `.includes(` ${wanted} `), (name) => name.startsWith(wanted), (name) => name.includes(wanted)];
      const i = tests.map((test) => names.findIndex(test)).find((at) => at >= 0);
      target.setCustomValidity(wanted && i === undefined ? "No unit has that name." : "");
      if (!target.reportValidity() || !wanted) return;
      slow = false;
      const box = units.boxes[i];
      goTo(box);
      point(i, ((box[0] + box[2]) / 2 - left) * scale, (box[3] - top) * scale);
    };

    part(".picture").hidden = true;
    for (const one of figure.querySelectorAll(".frame, .screen")) one.hidden = false;
    fit();
    addEventListener("resize", fit);
  }

  if (typeof DecompressionStream === "undefined") return;
  document.querySelectorAll("script[data-map]").forEach(async (packed) => {
    const data = await unpack(packed.textContent);
    data.units = shapesOf(data.units);
    data.borders = shapesOf(data.borders);
    for (const view of data.views) view.areas = shapesOf(view.areas);
    for (const figure of document.querySelectorAll(`figure[data-map="${packed.dataset.map}"]`)) show(figure, data);
  });
})();
