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

  input.addEventListener("input", () => {
    model.set("moved", [model.get("moved")[0] + 1, input.valueAsNumber]);
    model.save_changes();
  });
  input.addEventListener("change", () => setTimeout(update));
  // JupyterLab would take these keys to move between cells.
  input.addEventListener("keydown", (event) => {
    if (/^(Arrow|Page|Home$|End$)/.test(event.key)) event.stopPropagation();
  });
  for (const name of ["disabled", "ends", "moved", "placed"]) model.on(`change:${name}`, update);
  update();
}

export default { render };
