// During a drag, the kernel hears at most this often and is left at most this far behind.
const PAUSE = 40;
const MOST_UNHEARD = 3;
const STEPS = { ArrowUp: 1, ArrowDown: -1, PageUp: 10, PageDown: -10 };
const SIDEWAYS = { ArrowLeft: -1, ArrowRight: 1 };

const clamp = (value, low, high) => Math.min(Math.max(value, low ?? -Infinity), high ?? Infinity);
const written = (value) => `${Number(value.toPrecision(4))}`.replace("-", "−");

// What the user has done and the kernel has not confirmed. Its answers never overwrite that.
function outbox(model) {
  let [count, sent, waiting, timer] = [0, [], null, null];
  const unheard = () => (sent = sent.filter(({ number }) => number > model.get("dots").heard));

  function flush() {
    if (!waiting || waiting.is_held && (timer || unheard().length >= MOST_UNHEARD)) return;
    // A page that was reloaded counts on from where the kernel is.
    count = Math.max(count, model.get("dots").heard) + 1;
    sent.push({ ...waiting, number: count });
    model.send(sent.at(-1));
    waiting = null;
    clearTimeout(timer);
    timer = setTimeout(() => ((timer = null), flush()), PAUSE);
  }

  model.on("change:dots", flush);
  return {
    post: (touch) => ((waiting = touch), flush()),
    dots() {
      const dots = { ...model.get("dots"), values: [...model.get("dots").values] };
      for (const { column, knot, value } of [...unheard(), ...(waiting ? [waiting] : [])]) {
        if (column !== dots.column) continue;
        dots.chosen = knot;
        dots.values[knot] = value ?? dots.values[knot];
      }
      return dots;
    },
  };
}

async function render(touches, model, el) {
  const figure = await model.widget_manager.get_model(model.get("figure").slice("IPY_MODEL_".length));
  const scale = figure.get("axes")[1].get("scale");
  const [area, rail, tag] = ["area", "rail", "tag"].map((name) => element("div", `octlab-${name}`));
  const walls = [element("div", "octlab-wall"), element("div", "octlab-wall")];
  const dots = model.get("dots").values.map(() => element("div", "dot"));
  let drag = null;
  area.append(...walls, rail, ...dots, tag);
  el.append(area);

  const ends = () => [scale.get("min"), scale.get("max")];
  const height = (value) => clamp((value - ends()[0]) / (ends()[1] - ends()[0]), 0, 1);
  const across = (knot) => `${(100 * knot) / (dots.length - 1)}%`;
  const stretch = (node, low, high) => Object.assign(node.style, {
    bottom: `${100 * height(low)}%`, top: `${100 - 100 * height(high)}%`,
  });

  function draw() {
    const { values, low, high, chosen, bounds, colour, name, unit } = touches.dots();
    const { left, right, top, bottom } = figure.get("fig_margin");
    area.style.inset = `${top}px ${right}px ${bottom}px ${left}px`;
    area.style.setProperty("--colour", colour);
    stretch(walls[0], -Infinity, bounds[0] ?? -Infinity);
    stretch(walls[1], bounds[1] ?? Infinity, Infinity);
    stretch(rail, low[chosen] ?? -Infinity, high[chosen] ?? Infinity);
    dots.forEach((dot, knot) => {
      Object.assign(dot.style, { left: across(knot), bottom: `${100 * height(values[knot])}%` });
      Object.assign(dot, {
        role: "slider", tabIndex: knot === chosen ? 0 : -1, ariaOrientation: "vertical",
        ariaLabel: `Knot ${knot} of ${name}`, ariaValueNow: values[knot],
        ariaValueMin: low[knot] ?? ends()[0], ariaValueMax: high[knot] ?? ends()[1],
        ariaValueText: `${written(values[knot])} ${unit}`.trim(),
      });
      dot.classList.toggle("octlab-chosen", knot === chosen);
    });
    const isAt = (end) => end !== null && Math.abs(values[chosen] - end) <= 1e-9 * Math.abs(end);
    const isStopped = isAt(low[chosen]) || isAt(high[chosen]);
    tag.textContent = dots[chosen].ariaValueText + (isStopped ? ", at the bound" : "");
    rail.style.left = tag.style.left = across(chosen);
    // At the far end of the rail, where it hides no curve near the dot.
    tag.style.bottom = height(values[chosen]) > 0.35 ? "13%" : "87%";
    tag.classList.toggle("octlab-leftward", chosen > dots.length / 2);
  }

  function touch(knot, wanted, is_held = false) {
    const { column, low, high } = touches.dots();
    const value = wanted === null ? null : clamp(wanted, low[knot], high[knot]);
    if (drag) drag.value = value;
    touches.post({ column, knot, value, drag: drag?.id ?? null, is_held });
    draw();
  }

  dots.forEach((dot, knot) => {
    dot.title = "Drag it, or press ↑ and ↓. ← and → go to the next dot";
    dot.addEventListener("pointerdown", (event) => {
      if (event.button || drag) return;
      event.preventDefault();
      dot.setPointerCapture(event.pointerId);
      dot.focus({ preventScroll: true, focusVisible: false });
      const box = dot.getBoundingClientRect();
      drag = { id: Date.now(), knot, from: event.clientY, grip: event.clientY - box.top - box.height / 2 };
      touch(knot, null, true);
    });
    dot.addEventListener("pointermove", ({ clientY }) => {
      // A click with an unsteady hand only chooses the dot.
      if (drag?.knot !== knot || drag.value === null && Math.abs(clientY - drag.from) < 3) return;
      const [box, [least, most]] = [area.getBoundingClientRect(), ends()];
      touch(knot, least + (most - least) * clamp((box.bottom - clientY + drag.grip) / box.height, 0, 1), true);
    });
    for (const kind of ["pointerup", "lostpointercapture"]) {
      dot.addEventListener(kind, () => drag?.knot === knot && drop());
    }
    dot.addEventListener("keydown", (event) => {
      const [steps, sideways] = [STEPS[event.key], SIDEWAYS[event.key]];
      if (!steps && !sideways) return;
      event.preventDefault();
      event.stopPropagation();
      if (drag) return;
      const [{ values, step }, next] = [touches.dots(), clamp(knot + (sideways ?? 0), 0, dots.length - 1)];
      touch(next, steps ? (Math.round(values[knot] / step) + steps) * step : null);
      dots[next].focus({ preventScroll: true });
    });
  });

  function drop() {
    touch(drag.knot, drag.value);
    drag = null;
  }

  const sources = [[model, "change:dots"], [scale, "change"], [figure, "change:fig_margin"]];
  for (const [source, event] of sources) source.on(event, draw);
  draw();
  return () => sources.forEach(([source, event]) => source.off(event, draw));
}

export default () => {
  let touches;
  return {
    initialize: ({ model }) => void (touches = outbox(model)),
    render: ({ model, el }) => render(touches, model, el),
  };
};
