// How long a new widget is kept in sight while its parts arrive, in milliseconds.
const SETTLING = 4000;

const place = (cell) => Number(cell.dataset.windowedListIndex);

// Shift+Enter scrolls to the next cell, and so past the top of a tall output.
function keepInSight(frame, signal) {
  const cell = frame.closest(".jp-Cell");
  const watcher = new ResizeObserver(() => {
    const active = cell?.closest(".jp-Notebook")?.querySelector(".jp-Cell.jp-mod-active");
    if (!active || ![0, 1].includes(place(active) - place(cell))) return;
    const room = cell.closest(".jp-WindowedPanel-outer")?.clientHeight ?? innerHeight;
    frame.scrollIntoView({ block: frame.offsetHeight > room ? "start" : "nearest" });
  });
  const stop = () => watcher.disconnect();
  watcher.observe(frame);
  setTimeout(stop, SETTLING);
  for (const kind of ["wheel", "pointerdown", "keydown", "touchstart"]) {
    addEventListener(kind, stop, { signal, capture: true, passive: true, once: true });
  }
}

// Using a widget selects its cell, so Shift+Enter would run that again and replace the widget.
function goOnAtShiftEnter(frame, signal) {
  const options = { signal, capture: true };
  let isInUse = false;
  addEventListener("pointerdown", ({ target }) => (isInUse = frame.contains(target)), options);
  addEventListener("focusin", ({ target }) => {
    isInUse = frame.contains(target) || (isInUse && target.contains(frame));
  }, options);
  addEventListener("keydown", (event) => {
    const cell = frame.closest(".jp-Cell");
    const isPlain = !(event.ctrlKey || event.metaKey || event.altKey);
    if (!(isInUse && cell && event.key === "Enter" && event.shiftKey && isPlain)) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    isInUse = false;
    cell.focus({ preventScroll: true });
    const down = { key: "ArrowDown", code: "ArrowDown", keyCode: 40 };
    cell.dispatchEvent(new KeyboardEvent("keydown", { ...down, bubbles: true, cancelable: true }));
  }, options);
}

// A notebook would take these keys to move between cells, unless their target is marked.
function keepArrowKeys(frame, signal) {
  addEventListener("keydown", ({ target, key }) => {
    if (!frame.contains(target) || !target.matches("input, select, [role=slider]")) return;
    target.toggleAttribute("data-lm-suppress-shortcuts", /^(Arrow|Page|Home$|End$)/.test(key));
  }, { signal, capture: true });
}

// ipywidgets writes the kernel's text into a box even while someone is typing there.
function protectTyping(frame, signal) {
  const { get, set } = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value");
  let held = null;
  const listen = (kind, action) => {
    const listener = ({ target }) => target.type === "text" && action(target);
    frame.addEventListener(kind, listener, { signal, capture: true });
  };
  listen("focusin", (box) => {
    Object.defineProperty(box, "value", { get, set: (text) => (held = text), configurable: true });
  });
  listen("change", () => (held = null));
  listen("focusout", (box) => {
    delete box.value;
    if (held !== null) set.call(box, held);
    held = null;
  });
}

function download({ name }, [content]) {
  const link = Object.assign(element("a", ""), { download: name });
  link.href = URL.createObjectURL(new Blob([content]));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

export default () => {
  let views = 0;
  return {
    initialize({ model }) {
      model.on("msg:custom", (message, buffers) => views && download(message, buffers));
    },
    render({ model, el }) {
      model.send({ views: ++views });
      const end = whileShown(el, (signal) => {
        const frame = el.closest(".octlab");
        const duties = [keepInSight, goOnAtShiftEnter, keepArrowKeys, protectTyping];
        for (const duty of duties) duty(frame, signal);
      });
      return () => {
        end();
        views -= 1;
        try {
          model.send({ views });
        } catch {
          // The kernel has gone, and the widget with it.
        }
      };
    },
  };
};
