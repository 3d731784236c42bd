function render({ model, el }) {
  const label = element("label", "octlab-track");
  const input = Object.assign(element("input", ""), { type: "range" });
  label.append(element("span", "", model.get("label")), input);
  label.title = model.get("tip");
  el.append(label);

  function update() {
    const [moved, placed] = [model.get("moved"), model.get("placed")];
    [input.min, input.max, input.step] = model.get("ends");
    input.disabled = model.get("disabled");
    if (!input.matches(":active")) input.value = (placed[0] >= moved[0] ? placed : moved)[1];
  }

  // Each value on the way would be a change of λₐ in the run's history, so that waits for release.
  input.addEventListener(model.get("is_log") ? "change" : "input", () => {
    model.set("moved", [model.get("moved")[0] + 1, input.valueAsNumber]);
    model.save_changes();
  });
  input.addEventListener("input", () => {
    if (!model.get("is_log")) return;
    const box = el.closest(".octlab-slider").querySelector("input[type=text]");
    box.value = Number((10 ** input.valueAsNumber).toPrecision(3));
  });
  input.addEventListener("change", () => setTimeout(update));
  // ipywidgets holds a move back until the last is answered, and a click elsewhere would overtake it.
  input.addEventListener("blur", () => model.send({ moved: model.get("moved") }));
  for (const name of ["disabled", "ends", "moved", "placed"]) model.on(`change:${name}`, update);
  update();
}

export default { render };
