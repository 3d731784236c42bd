// Calls `start` once the element is on the page, with a signal that ends when its view does.
function whileShown(el, start) {
  const life = new AbortController();
  const watcher = new ResizeObserver(() => {
    if (!el.isConnected) return;
    watcher.disconnect();
    start(life.signal);
  });
  watcher.observe(el);
  return () => {
    watcher.disconnect();
    life.abort();
  };
}

function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}
