// The browser's half of Downloads.
function render({ model, el }) {
  function draw() {
    for (const link of el.children) URL.revokeObjectURL(link.href);
    const links = model.get("files").map(([textContent, download, content]) => {
      const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
      const link = document.createElement("a");
      return Object.assign(link, { textContent, download, href, className: "rk-button" });
    });
    el.replaceChildren(...links);
  }

  el.classList.add("rk-downloads");
  model.on("change:files", () => {
    draw();
    if (el.children.length) el.scrollIntoView();
  });
  draw();
}

export default { render };
